import { truncate } from '../../../domain/text.ts';
import { PHRASE_WORDS } from '../query.ts';
import type { Survey } from '../survey.ts';
import { type Clues, keepStrongest } from './signal.ts';

// Seven words in a row, found nowhere else, leave no doubt.
const SURE_PHRASES = 4;

/** An error message or a line of code from the report, word for word in the file. Values filled in between do no harm. */
export function quotationSignal({ report, query, files, index }: Survey): Clues {
  const clues: Clues = new Map();
  for (const { path, counts } of files) {
    const byLine = new Map<number, number>();
    for (const term of counts.keys()) {
      const { length, line = 0 } = query.terms[term] ?? {};
      if (length === PHRASE_WORDS) byLine.set(line, (byLine.get(line) ?? 0) + 1 / index.textsWith(term));
    }
    for (const [line, phrases] of byLine) {
      keepStrongest(clues, path, {
        strength: Math.min(1, phrases / SURE_PHRASES),
        why: () => `has wording from "${truncate(report.lines[line] ?? '', 80)}"`,
      });
    }
  }
  return clues;
}
