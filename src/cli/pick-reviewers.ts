import { UsageError } from '../domain/errors.ts';
import { truncate } from '../domain/text.ts';
import { oneLine } from '../render/terminal.ts';
import type { ReviewerOffer } from '../review/open-review.ts';
import { CORRECTNESS, reviewerNamed } from '../review/triage/choose-reviewers.ts';
import { ask } from './ask.ts';
import { table } from './output.ts';

const REMEDY = 'name the reviewers, such as --reviewers security,tests, or leave the flag out';
const QUESTION = 'Who reviews beside correctness? Write numbers or names, all, none, or nothing for those marked *.';

/** Whether `--reviewers` asks for a choice. One that cannot be offered is refused. */
export function asksToPick(
  reviewers: string[] = [],
  inTerminal = process.stdin.isTTY && process.stderr.isTTY,
): boolean {
  if (!reviewers.includes('pick')) return false;
  if (reviewers.length > 1) throw new UsageError('--reviewers takes either pick or names, not both.');
  if (!inTerminal) throw new UsageError(`--reviewers pick needs a terminal: ${REMEDY}.`);
  return true;
}

/** Empty leaves the choice to the change. */
export function parseReviewers(answer: string, offers: ReviewerOffer[]): string[] {
  const all = offers.map(({ reviewer }) => reviewer);
  const names = (answer.match(/[^\s,]+/g) ?? []).flatMap((word) => {
    if (word.toLowerCase() === 'all') return all.map(({ name }) => name);
    if (word.toLowerCase() === 'none') return [CORRECTNESS];
    if (!/^\d+$/.test(word)) return [word === 'correctness' ? CORRECTNESS : reviewerNamed(all, word).name];
    const numbered = all[Number(word) - 1];
    if (!numbered) throw new UsageError(`There is no reviewer ${word}: write numbers from 1 to ${all.length}.`);
    return [numbered.name];
  });
  return [...new Set(names)];
}

/** Undefined if the user takes the reviewers that the change calls for. */
export async function pickReviewers(
  offers: ReviewerOffer[],
  signal: AbortSignal,
  input: NodeJS.ReadableStream = process.stdin,
): Promise<string[] | undefined> {
  const rows = offers.map(({ reviewer: { name, description }, suggested }, index) => [
    `${index + 1}${suggested ? ' *' : ''}`,
    name.replace(/-reviewer$/, ''),
    truncate(oneLine(description), 80),
  ]);
  const names = await ask(`${table(rows)}\n${QUESTION}`, (answer) => parseReviewers(answer, offers), signal, input);
  if (names === null) throw new UsageError(`No reviewers were picked, so nothing was started: ${REMEDY}.`);
  return names.length > 0 ? names : undefined;
}
