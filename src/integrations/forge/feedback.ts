import { excerpt } from '../../domain/text.ts';

/** What checks and reviewers say of a pull request. */
export interface Feedback {
  /** `failed` as soon as one has, though others may still run. */
  checks: 'none' | Check['result'];
  failedChecks: { name: string; detail: string }[];
  /** Why some checks could not be read, each with its remedy. */
  unreadChecks: string[];
  /** From people with write access. A request stands, under the same id, until its author withdraws or renews it. */
  changesRequested: { id: string; author: string; text: string }[];
}

export interface Check {
  name: string;
  result: 'pending' | 'passed' | 'failed' | 'unreadable';
  detail: string;
}

export const NO_FEEDBACK: Feedback = { checks: 'none', failedChecks: [], unreadChecks: [], changesRequested: [] };

const DETAIL_LIMIT = 6000;
/** How much of a job's log goes into a check's detail. */
export const LOG_TAIL = 5000;

export const PROOF_STATUS = 'warroom/proof';

/** Stands for checks that the forge would not show, so that the rest cannot add up to `passed`. */
export function unreadable(name: string, remedy: string): Check {
  return { name, result: 'unreadable', detail: `The token may not read the ${name}: ${remedy}.` };
}

export function sumUpChecks(reported: Check[]): Omit<Feedback, 'changesRequested'> {
  // warroom's own status says nothing of how the project's CI went.
  const all = reported.filter(({ name }) => name !== PROOF_STATUS);
  const worst = (['failed', 'pending', 'unreadable', 'passed'] as const).find((wanted) =>
    all.some(({ result }) => result === wanted),
  );
  const failedChecks = all
    .filter(({ result }) => result === 'failed')
    .map(({ name, detail }) => ({ name, detail: excerpt(detail, DETAIL_LIMIT) }));
  const unreadChecks = all.filter(({ result }) => result === 'unreadable').map(({ detail }) => detail);
  return { checks: worst ?? 'none', failedChecks, unreadChecks };
}

/** A remark on a line of code, as `path:line: text`. */
export function lineComment(path: string | null | undefined, line: number | null | undefined, text: string): string {
  return path ? `${path}${line ? `:${line}` : ''}: ${text}` : text;
}

export function joinParts(parts: (string | null | undefined)[]): string {
  return parts.filter((part) => part?.trim()).join('\n\n');
}
