import { setTimeout as sleep } from 'node:timers/promises';
import { type Run, requireRun } from '../../services/runs.ts';
import type { StoredEvent } from '../../store/events.ts';
import type { Backend } from '../backend.ts';

const POLL_MS = 400;
/** On PostgreSQL an event may be committed after a later one, so each read starts where an earlier one did. */
const LOOK_BACK_POLLS = 5;

/** A run's new events after `seq`, a few times a second, until `signal` aborts. A finished run has none left out. */
export async function* watchRun(
  backend: Backend,
  { kind, id }: Run,
  seq: number,
  signal: AbortSignal,
): AsyncGenerator<{ events: StoredEvent[]; finished: boolean }> {
  const marks = [seq];
  let sent = new Set<number>();
  while (!signal.aborted) {
    const { finished } = await requireRun(backend, kind, id);
    const recent = await backend.services.store.events.after(id, marks[0]);
    yield { events: recent.filter((event) => !sent.has(event.seq)), finished };
    sent = new Set(recent.map((event) => event.seq));
    marks.push(recent.at(-1)?.seq ?? marks[0] ?? seq);
    if (marks.length > LOOK_BACK_POLLS) marks.shift();
    await sleep(POLL_MS, undefined, { signal }).catch(() => {});
  }
}
