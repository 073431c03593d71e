import type { CaseFile } from '../../domain/case-file.ts';
import type { Suspect } from '../../domain/evidence.ts';
import { describeReproduction, frozenFiles, textOf } from '../../domain/reproduction.ts';
import { withCommentsAndLogs } from '../../domain/thread.ts';
import type { FailingRun } from '../../evidence/traces/failing-run.ts';
import type { IncidentContext } from '../context.ts';

type Case = Pick<CaseFile, 'incident' | 'reproduction'>;

const SUSPECTS = 8;
const NAMED = 3;

export function leadingPaths(suspects: Suspect[]): string[] {
  return suspects.slice(0, NAMED).map(({ path }) => path);
}

export function findSuspects(
  { projects }: IncidentContext,
  { incident, reproduction }: Case,
  run?: FailingRun,
): Promise<Suspect[]> {
  // A reproduction names files and functions where a complaint has only a user's words.
  const scripts = frozenFiles(reproduction).map(textOf);
  const report = [withCommentsAndLogs(incident), reproduction && describeReproduction(reproduction), ...scripts].join(
    '\n\n',
  );
  return projects.locate(incident, report, SUSPECTS, run);
}

/** Those found before anything ran. A search of the history keeps to them, so that it repeats no run after a kill. */
export async function firstSuspects({ store }: IncidentContext, incidentId: string): Promise<Suspect[]> {
  return (await store.records.get(incidentId, 'suspects')) ?? [];
}

async function rankAgain(context: IncidentContext, file: Case, run: FailingRun): Promise<void> {
  const { store, redact } = context;
  const { id } = file.incident;
  const found = await findSuspects(context, file, run);
  const suspects = found.map((suspect) => ({ ...suspect, why: suspect.why.map((reason) => redact(reason)) }));
  const top = leadingPaths(suspects).join(', ');
  await store.records.put(id, 'suspects', suspects, 'reproduced');
  if (top === leadingPaths(await firstSuspects(context, id)).join(', ')) return;
  const text = `Likeliest files, by what the reproduction ran: ${top}.`;
  await store.records.put(id, 'update', text, 'suspects');
  await store.events.add(id, { actor: 'locator', text });
}

interface Ranking {
  /** Returns at once, and only the first call counts. */
  start(run: FailingRun): void;
  finished(): Promise<void>;
}

/** Ranks the files again, beside a search of the history, once that tells of a failing run. */
export function rankingAgain(context: IncidentContext, file: Case): Ranking {
  let work: Promise<void> | undefined;
  return {
    start(run) {
      if (run.loaded.length === 0 && run.frames.length === 0) return;
      // The first ranking still serves if this one fails.
      work ??= rankAgain(context, file, run).catch((err) => context.log.warn({ err }));
    },
    finished: async () => work,
  };
}
