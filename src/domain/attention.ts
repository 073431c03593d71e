import type { CaseFile } from './case-file.ts';
import { needsNobody } from './reporter-question.ts';
import { needsApproval } from './shipping.ts';

/**
 * Why a finished incident awaits a person:
 * - `conditional`: the fix ships once someone has checked its condition.
 * - `approval`: the fix is validated, and ships once someone approves it.
 * - `unshipped`: the fix is validated, and shipping failed or was not asked for.
 * - `pull-request`: it is a draft, has feedback that warroom cannot answer, or was closed unmerged.
 * - `undelivered`: the fix has shipped, and the team was not told.
 * - `open`: there is no fix to ship, or the merged one did not hold.
 */
export const ATTENTIONS = ['conditional', 'approval', 'unshipped', 'pull-request', 'undelivered', 'open'] as const;
export type Attention = (typeof ATTENTIONS)[number];

export function attentionOf(file: CaseFile): Attention | null {
  const { judgement, shipment, aftermath, delivery, proof } = file;
  if (file.relapse) return file.relapse.incident ? null : 'open';
  if (aftermath) return aftermath.outcome === 'merged' ? null : 'pull-request';
  if (file.tests?.outcome === 'green' && file.incident.via !== 'build') return null;
  if (file.cancelled || file.stoodDown || file.cover || file.decision?.outcome === 'rejected') return null;
  if (shipment?.outcome === 'shipped') {
    if (shipment.draft) return 'pull-request';
    return delivery?.outcome === 'failed' ? 'undelivered' : null;
  }
  if (file.retriedAs) return null;
  if (file.question && needsNobody(file.question)) return null;
  if (shipment?.outcome === 'declined') return 'unshipped';
  if (judgement?.verdict === 'conditional') return 'conditional';
  if (needsApproval(file)) return 'approval';
  return judgement?.verdict === 'validated' && proof?.diff ? 'unshipped' : 'open';
}
