import type { CaseFile, DeclineReason } from './case-file.ts';
import { whyNotShip } from './shipping.ts';

export type RetryKind = 'shipping' | 'investigation';

/** After these the fix itself still stands. */
const OBSTACLES: DeclineReason[] = ['worktree-setup', 'hook-failed', 'push-failed', 'pr-create-failed'];

type Case = Parameters<typeof whyNotShip>[0] &
  Pick<CaseFile, 'incident' | 'finishedAt' | 'shipping' | 'shipment' | 'aftermath' | 'relapse'>;

/** Why there is nothing to retry, or null. It goes on from "Incident ID". */
export function whyNotRetry({ incident, finishedAt, shipping, shipment, aftermath, relapse }: Case): string | null {
  if (incident?.project?.blind) return 'is a case of an eval: run the eval again';
  if (!finishedAt) return 'is running: wait, or cancel it';
  if (shipping) return 'is shipping: wait, or cancel it';
  const stands = shipment?.outcome === 'shipped' && aftermath?.outcome !== 'closed' && !relapse;
  return stands ? 'has shipped: comment on its pull request' : null;
}

/** The step that a retry goes on from. */
export function retryKindOf(file: Case): RetryKind {
  const { incident, shipment, decision, cancelled, stoodDown } = file;
  if (shipment?.outcome === 'shipped' || decision?.outcome === 'rejected' || stoodDown) return 'investigation';
  if (shipment?.outcome === 'declined' && OBSTACLES.includes(shipment.reason)) return 'shipping';
  const wasToShip = cancelled && (incident.ship || shipment?.outcome === 'declined');
  return wasToShip && !whyNotShip({ ...file, cancelled: false }) ? 'shipping' : 'investigation';
}
