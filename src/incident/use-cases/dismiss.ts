import { randomUUID } from 'node:crypto';
import { attentionOf } from '../../domain/attention.ts';
import type { CaseFile, Incident } from '../../domain/case-file.ts';
import { UsageError } from '../../domain/errors.ts';
import { findRun, requireRun } from '../../services/runs.ts';
import type { UseCaseContext } from '../../services/workflows.ts';
import { endingOf } from '../close.ts';
import { loadIncident } from './show.ts';

type Context = Pick<UseCaseContext, 'services'>;

/** Takes a finished incident off the list of what awaits a person. News of it puts it back. */
export async function dismissIncident(context: Context, reference: string, by = 'operator'): Promise<{ id: string }> {
  const { id, finished } = await requireRun(context, 'incident', reference);
  if (!finished) throw new UsageError(`Incident ${id} is running: cancel it, or dismiss it once it has finished.`);
  const { incidents, events } = context.services.store;
  await incidents.dismiss(id);
  await events.add(id, { actor: by, text: 'Dismissed it from what awaits a person.', occasion: randomUUID() });
  return { id };
}

function needsPerson(file: CaseFile): boolean {
  return file.finishedAt !== null && !file.shipping && !file.incident.project.blind && attentionOf(file) !== null;
}

/** Its case calls for a person, and yet it is not on the list. */
export async function isDismissed({ services }: Context, file: CaseFile): Promise<boolean> {
  return needsPerson(file) && !(await services.store.incidents.awaitsPerson(file.incident.id));
}

/** Null if there is no such incident, or it is not dismissed. */
export async function dismissedIncident(context: Context, reference: string): Promise<Incident | null> {
  if (!reference || !(await findRun(context, 'incident', reference))) return null;
  const file = await loadIncident(context, reference);
  return (await isDismissed(context, file)) ? file.incident : null;
}

/** Why it awaits a person is worked out anew, since the case may have moved on. */
export async function undoDismissal(context: Context, reference: string, by = 'operator'): Promise<{ id: string }> {
  const file = await loadIncident(context, reference);
  const { id } = file.incident;
  if (!needsPerson(file)) throw new UsageError(`Incident ${id} awaits nobody, so it has no place on that list.`);
  const { incidents, events } = context.services.store;
  if (await incidents.awaitsPerson(id)) return { id };
  await incidents.undoDismiss(id, endingOf(file));
  await events.add(id, { actor: by, text: 'Undid the dismissal.', occasion: randomUUID() });
  return { id };
}
