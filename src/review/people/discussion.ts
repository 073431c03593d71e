import { type DismissingReply, dismissalReason, withoutQuotations } from '../../domain/review/dismissal.ts';
import type { OtherComment } from '../../domain/review/follow-up.ts';
import type { Discussion } from '../../domain/review/review.ts';
import { truncate } from '../../domain/text.ts';
import type { HostedForge } from '../../integrations/forge/hosted-forge.ts';
import type { KnownThread } from '../../integrations/forge/threads.ts';

const MAX = { comments: 300, characters: 6000, notes: 5 };
/** Bots keep their state in these, and people do not see them. */
const HIDDEN = /<!--[\s\S]*?(?:-->|$)/g;

function othersComments(threads: KnownThread[], redact: (text: string) => string): OtherComment[] {
  const all = threads.flatMap(({ path, line, finding, comments }) =>
    comments
      .filter(({ own, body }) => !own && dismissalReason(body) === null)
      .map(({ author, body, url }) => {
        const shown = withoutQuotations(redact(body).replace(HIDDEN, ''));
        return { author, body: truncate(shown, MAX.characters), url, path, line, answers: finding };
      }),
  );
  return all.filter(({ body }) => body !== '').slice(0, MAX.comments);
}

/** What others wrote on a pull request, and the replies that dismiss a finding. `notes` name those that do not count. */
export async function readDiscussion(
  forge: HostedForge,
  number: number,
  redact: (text: string) => string,
): Promise<Discussion & { notes: string[] }> {
  const threads = await forge.threads(await forge.readPull(number));
  const access = new Map<string, boolean>();
  const replies: DismissingReply[] = [];
  const notes = new Set<string>();
  for (const { finding: identity, comments } of threads) {
    for (const { own, author, authorId, body, url } of comments) {
      const reason = dismissalReason(redact(body));
      if (own || identity === null || reason === null) continue;
      if (!access.has(authorId)) access.set(authorId, await forge.mayWrite(authorId));
      if (!access.get(authorId)) notes.add(`${author} has no write access, so their reply dismisses nothing.`);
      else if (reason === '') notes.add(`A reply by ${author} gives no reason: write "/warroom dismiss REASON".`);
      else replies.push({ identity, reason, by: author, url });
    }
  }
  return {
    comments: othersComments(threads, redact),
    replies,
    commented: threads.flatMap(({ finding }) => finding ?? []),
    notes: [...notes].slice(0, MAX.notes),
  };
}
