import { parseCommentCommand } from '../../text/comment-command.ts';
import { digest } from '../../text/digest.ts';
import { type Feedback, joinParts, lineComment } from './feedback.ts';
import type { KnownThread } from './threads.ts';

/** What a comment to warroom asks, in plain words, to have changed. Null for any other text. */
export function askedChange(body: string): string | null {
  const command = parseCommentCommand(body);
  return command?.name === 'other' && command.words ? command.words : null;
}

/** Forges refuse a request for changes from a pull request's author, who with a personal token is its owner. */
export async function askedChanges(
  threads: KnownThread[],
  mayWrite: (authorId: string) => Promise<boolean>,
): Promise<Feedback['changesRequested']> {
  const access = new Map<string, boolean>();
  const requests: Feedback['changesRequested'] = [];
  for (const { path, line, finding, comments } of threads) {
    for (const { author, authorId, body, url, own } of comments) {
      const wish = own ? null : askedChange(body);
      if (!wish) continue;
      if (!access.has(authorId)) access.set(authorId, await mayWrite(authorId));
      if (!access.get(authorId)) continue;
      const answered = finding && `This answers warroom's finding:\n${comments[0]?.body}`;
      const text = joinParts([lineComment(path, line, wish), answered]);
      requests.push({ id: `comment-${digest(url)}`, author, text });
    }
  }
  return requests;
}
