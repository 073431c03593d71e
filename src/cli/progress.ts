import { styleText } from 'node:util';
import { oneLine } from '../render/terminal.ts';
import type { Store } from '../store/store.ts';
import { sayStyled } from './output.ts';

const ACTOR_WIDTH = 18;

/** Returns a function that prints the run's events since its last call. */
export function progressPrinter({ events }: Store, runId: string, after = 0): () => Promise<void> {
  const began = Date.now();
  let seen = after;
  return async () => {
    for (const { seq, actor, text, level, at } of await events.after(runId, seen)) {
      seen = seq;
      const seconds = Math.max(0, Math.round((Date.parse(at) - began) / 1000));
      const line = `${`${seconds}s`.padStart(5)}  ${oneLine(actor).padEnd(ACTOR_WIDTH)} ${oneLine(text)}`;
      sayStyled(level === 'detail' ? styleText('dim', line, { stream: process.stderr }) : line);
    }
  };
}

/** Like `progressPrinter`, for a run whose earlier events are old news. */
export async function progressFromNow(store: Store, runId: string): Promise<() => Promise<void>> {
  return progressPrinter(store, runId, (await store.events.after(runId)).at(-1)?.seq);
}
