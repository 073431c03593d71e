import { excerpt } from '../../domain/text.ts';

/** What checks and reviewers say of a pull request. */
export interface Feedback {
  /** `failed` as soon as one has, though others may still run. */
  checks: 'none' | Check['result'];
  failedChecks: { name: string; detail: string }[];
  /** From people with write access. A request stands, under the same id, until its author withdraws or renews it. */
  changesRequested: { id: string; author: string; text: string }[];
}

export interface Check {
  name: string;
  result: 'pending' | 'passed' | 'failed';
  detail: string;
}

export const NO_FEEDBACK: Feedback = { checks: 'none', failedChecks: [], changesRequested: [] };

const DETAIL_LIMIT = 6000;

export const PROOF_STATUS = 'warroom/proof';

export function sumUpChecks(reported: Check[]): Pick<Feedback, 'checks' | 'failedChecks'> {
  // warroom's own status says nothing of how the project's CI went.
  const all = reported.filter(({ name }) => name !== PROOF_STATUS);
  const worst = (['failed', 'pending', 'passed'] as const).find((wanted) =>
    all.some(({ result }) => result === wanted),
  );
  const failedChecks = all
    .filter(({ result }) => result === 'failed')
    .map(({ name, detail }) => ({ name, detail: excerpt(detail, DETAIL_LIMIT) }));
  return { checks: worst ?? 'none', failedChecks };
}

/** A remark on a line of code, as `path:line: text`. */
export function lineComment(path: string | null | undefined, line: number | null | undefined, text: string): string {
  return path ? `${path}${line ? `:${line}` : ''}: ${text}` : text;
}

export function joinParts(parts: (string | null | undefined)[]): string {
  return parts.filter((part) => part?.trim()).join('\n\n');
}
