import { withoutQuotations } from '../../domain/review/dismissal.ts';
import { digest } from '../../text/digest.ts';
import { type Feedback, joinParts, lineComment } from './feedback.ts';
import type { KnownThread } from './threads.ts';

const ADDRESS = /^[/@]warroom[:,]?\s+/i;
/** These ask for something other than a change to the code. */
const OTHER_COMMAND = /^(?:dismiss|investigate|review|prove|approve|cancel)\b/i;

/** What a comment that opens with `@warroom` or `/warroom` asks to have changed. Null for any other text. */
export function askedChange(body: string): string | null {
  const text = withoutQuotations(body.replaceAll('\0', ''));
  const address = ADDRESS.exec(text);
  const wish = address && text.slice(address[0].length);
  return wish && !OTHER_COMMAND.test(wish) ? wish : null;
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
