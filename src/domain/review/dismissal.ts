import { truncate } from '../text.ts';
import type { Dismissal, TrackedFinding } from './finding.ts';

export const MAX_REASON_CHARACTERS = 1000;

/** A dismissal as the project keeps it. The manual calls it a ruling; in code, `Ruling` is a validator's. */
export interface ProjectDismissal extends Dismissal {
  project: string;
  series: string;
  reviewId: string;
  finding: TrackedFinding;
}

/** A reply on a finding's thread that dismisses it, by someone who may. */
export interface DismissingReply extends Pick<Dismissal, 'reason' | 'by'> {
  identity: string;
  url: string;
}

const QUOTED_LINE = /^[ \t]*>.*$/gm;
const COMMAND = /^(?:[/@]?warroom[:,]?[ \t]+dismiss|\/dismiss|dismiss(?=:))(?=$|[\s:,.])[\s:,.–—-]*/i;

/** What a comment says in its author's own words. */
export function withoutQuotations(body: string): string {
  return body.replace(QUOTED_LINE, '').trim();
}

/** The reason in a reply that opens with `/warroom dismiss`, which may be empty. Null for any other text. */
export function dismissalReason(body: string): string | null {
  const text = withoutQuotations(body.replaceAll('\0', ''));
  const command = COMMAND.exec(text);
  return command && truncate(text.slice(command[0].length), MAX_REASON_CHARACTERS);
}

export function briefDismissal({ id, reason, by, at }: Dismissal): Dismissal {
  return { id, reason, by, at };
}
