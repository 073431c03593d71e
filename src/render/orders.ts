import type { CaseFile, Remark, RetryLink } from '../domain/case-file.ts';
import { code, inline } from './markdown.ts';

function withRemark(what: string, { by, reason }: Partial<Remark>): string {
  return `${what}${by ? ` by ${by}` : ''}${reason ? `: ${reason}` : ''}`;
}

/** What people decided, and who, as plain text under a label. */
export function decisionsOf({ decision, cancelledBy }: CaseFile): Record<'Decision' | 'Stopped', string | null> {
  return {
    Decision: decision ? withRemark(decision.outcome, decision) : null,
    Stopped: cancelledBy ? withRemark('cancelled', cancelledBy) : null,
  };
}

function linkTo({ id, name, by }: RetryLink): string {
  const incident = name ? `[${code(name)}](${encodeURIComponent(name)}.md)` : code(id);
  return by ? `${incident}, asked for by ${inline(by)}` : incident;
}

/** The document's lines on what people ordered. */
export function orderLines(file: CaseFile): (string | null | undefined)[] {
  const { retryOf, retriedAs } = file;
  return [
    ...Object.entries(decisionsOf(file)).map(([label, text]) => text && `**${label}:** ${inline(text)}`),
    retryOf && `**Retry of:** ${linkTo(retryOf)}`,
    retriedAs && `**Retried as:** ${linkTo(retriedAs)}`,
  ];
}
