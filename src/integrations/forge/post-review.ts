import { plural, shortSha } from '../../domain/text.ts';
import { paragraphs, titled } from '../../render/markdown.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { type FileDiff, parseDiff } from '../../workspace/git/parse-diff.ts';
import { anchorFor, type InlineComment } from './anchors.ts';
import { ensureComment, findMarked } from './comments.ts';
import { inlineBody, type Remark, remarkKey, summaryEntry } from './finding-comments.ts';
import type { HostedForge } from './hosted-forge.ts';
import { fetchPull } from './pull-branch.ts';
import { REVIEW_HEADING } from './threads.ts';

export interface ReviewPost {
  number: number;
  /** The commit that was reviewed. */
  head: string;
  /** Markdown. Remarks that get no inline comment are added below it in full. */
  summary: string;
  /** Most severe first, since those past `maxComments` go in the summary. */
  remarks: Remark[];
  /** How many of the remarks may have an inline comment, new or earlier. */
  maxComments?: number;
}

/** The lists hold identities. `refusals` are the forge's reasons for turning down inline comments. */
export type Posted =
  | { outcome: 'posted'; url: string; commented: string[]; earlier: string[]; inSummary: string[]; refusals: string[] }
  | { outcome: 'superseded'; head: string };

type Planned = InlineComment & { remark: Remark };

const MAX_COMMENTS = 20;

function plan(forge: HostedForge, files: FileDiff[], remarks: Remark[]): Planned[] {
  return remarks.flatMap((remark) => {
    const anchor = anchorFor(files, remark);
    return anchor ? [{ remark, anchor, body: inlineBody(forge.terms, remark, anchor) }] : [];
  });
}

/**
 * Posts inline comments for the remarks that have none yet, then brings the summary comment up to date. All that it
 * remembers is on the forge, so it may be repeated after a kill. It posts nothing if the head has moved on.
 */
export async function postReview(
  forge: HostedForge,
  mirror: Mirror,
  post: ReviewPost,
  signal?: AbortSignal,
): Promise<Posted> {
  const pull = await forge.readPull(post.number);
  if (pull.head !== post.head) return { outcome: 'superseded', head: pull.head };
  const [own, { base, head }] = await Promise.all([forge.ownComments(pull), fetchPull(forge, mirror, pull, signal)]);
  // The hunks as forges draw them: against the merge base, with renames found and three lines of context.
  const files = parseDiff(await mirror.text(['diff-tree', '-r', '-p', '-M', '-U3', base, head], { signal }));
  const remarks = post.remarks.filter(
    ({ identity }, index) => post.remarks.findIndex((other) => other.identity === identity) === index,
  );
  const earlier = remarks.filter((remark) => findMarked(own, 'inline', remarkKey(remark)));
  const fresh = remarks.filter((remark) => !earlier.includes(remark));
  // Earlier comments use up the cap too, or each retry would post another batch.
  const comments = plan(forge, files, fresh).slice(0, Math.max(0, (post.maxComments ?? MAX_COMMENTS) - earlier.length));

  signal?.throwIfAborted();
  const heading = `${REVIEW_HEADING} ${shortSha(head)}: ${plural(comments.length, 'new comment')}.`;
  const refusals = comments.length > 0 ? await forge.submitReview(pull, comments, heading) : [];
  const refused = refusals.flatMap((refusal) => refusal.comments);
  const commented = comments.filter((comment) => !refused.includes(comment)).map(({ remark }) => remark);
  const inSummary = fresh.filter((remark) => !commented.includes(remark));
  const rest = titled('### Findings without an inline comment', paragraphs(...inSummary.map(summaryEntry)));
  const identities = (some: Remark[]): string[] => some.map(({ identity }) => identity);
  return {
    outcome: 'posted',
    url: await ensureComment(forge, pull, 'review-summary', paragraphs(post.summary, rest), own),
    commented: identities(commented),
    earlier: identities(earlier),
    inSummary: identities(inSummary),
    refusals: refusals.map(({ reason }) => reason),
  };
}
