import { chooseModel } from '../../agent/models/choose-model.ts';
import type { Opinion } from '../../domain/sweep/backlog.ts';
import type { Candidate } from '../../domain/sweep/queue.ts';
import { LEDGER } from '../../domain/sweep/records.ts';
import { digest } from '../../text/digest.ts';
import type { IntakeServices } from '../context.ts';
import { textOf } from './candidates.ts';

/** The code moves on even if the ticket does not. */
const KEPT_MS = 30 * 24 * 3_600_000;

export function opinionKey({ settings: { config, env } }: IntakeServices, { project, ticket }: Candidate): string {
  return digest(JSON.stringify([chooseModel(config, env), project, ticket.id, textOf(ticket)]));
}

/** What the model said of the ticket as it reads now. Ticks share opinions, so a backlog is not paid for daily. */
export async function opinionOn(services: IntakeServices, candidate: Candidate): Promise<Opinion | null> {
  const opinion = await services.store.records.get(LEDGER, 'sweep-opinion', opinionKey(services, candidate));
  return opinion && Date.now() - Date.parse(opinion.at) < KEPT_MS ? opinion : null;
}
