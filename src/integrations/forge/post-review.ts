import { plural, shortSha } from '../../domain/text.ts';
import { paragraphs, titled } from '../../render/markdown.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { type FileDiff, parseDiff } from '../../workspace/git/parse-diff.ts';
import { anchorFor, type InlineComment } from './anchors.ts';
import { ensureComment, findMarked, marked } from './comments.ts';
import { inlineBody, type Remark, remarkKey, summaryEntry } from './finding-comments.ts';
import type { OwnComment } from './forge.ts';
import type { DetailedPull, HostedForge, NewReview, Refusal } from './hosted-forge.ts';
import { fetchPull } from './pull-branch.ts';

export interface ReviewPost {
  number: number;
  /** The commit that was reviewed. */
  head: string;
  /** Markdown. Remarks that get no inline comment are added below it in full. */
  summary: string;
  /** Most severe first, since those past `maxComments` go in the summary. */
  remarks: Remark[];
  /** By default a plain comment, as it always is on GitLab and on a pull request of our own. */
  stance?: NewReview['stance'];
  /** How many of the remarks may have an inline comment, new or earlier. */
  maxComments?: number;
}

/** The lists hold identities. `refusals` are the host's reasons for turning down inline comments or the stance. */
export type Posted =
  | { outcome: 'posted'; url: string; commented: string[]; earlier: string[]; inSummary: string[]; refusals: string[] }
  | { outcome: 'superseded'; head: string };

type Planned = InlineComment & { remark: Remark };

const MAX_COMMENTS = 20;

/** The hunks as hosts draw them: against the merge base, with renames found and three lines of context. */
async function hostDiff(
  forge: HostedForge,
  mirror: Mirror,
  pull: DetailedPull,
  signal?: AbortSignal,
): Promise<FileDiff[]> {
  const { base, head } = await fetchPull(forge, mirror, pull, signal);
  return parseDiff(await mirror.text(['diff-tree', '-r', '-p', '-M', '-U3', base, head], { signal }));
}

function plan(forge: HostedForge, files: FileDiff[], remarks: Remark[]): Planned[] {
  return remarks.flatMap((remark) => {
    const anchor = anchorFor(files, remark);
    return anchor ? [{ remark, anchor, body: inlineBody(forge.terms, remark, anchor) }] : [];
  });
}

async function ensureReview(
  forge: HostedForge,
  pull: DetailedPull,
  own: OwnComment[],
  comments: Planned[],
  wanted: NewReview['stance'],
): Promise<Refusal[]> {
  const stance = wanted !== 'comment' && (await forge.self()) !== pull.author ? wanted : 'comment';
  const key = `review:${pull.head}:${stance}`;
  if (comments.length === 0 && (stance === 'comment' || findMarked(own, 'review', key))) return [];
  const body = marked(`warroom reviewed ${shortSha(pull.head)}: ${plural(comments.length, 'new comment')}.`, key);
  return forge.submitReview(pull, { body, stance, comments });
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
  const [own, files] = await Promise.all([forge.ownComments(pull), hostDiff(forge, mirror, pull, signal)]);
  const remarks = post.remarks.filter(
    ({ identity }, index) => post.remarks.findIndex((other) => other.identity === identity) === index,
  );
  const earlier = remarks.filter((remark) => findMarked(own, 'inline', remarkKey(remark)));
  const fresh = remarks.filter((remark) => !earlier.includes(remark));
  // Earlier comments use up the cap too, or each retry would post another batch.
  const comments = plan(forge, files, fresh).slice(0, Math.max(0, (post.maxComments ?? MAX_COMMENTS) - earlier.length));

  signal?.throwIfAborted();
  const refusals = await ensureReview(forge, pull, own, comments, post.stance ?? 'comment');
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
