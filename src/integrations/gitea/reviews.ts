import type { InlineComment } from '../forge/anchors.ts';
import { finalMarker } from '../forge/comments.ts';
import type { PullRequest } from '../forge/forge.ts';
import type { Refusal } from '../forge/hosted-forge.ts';
import { isRefusal } from '../http/call-service.ts';
import type { Comment, GiteaClient } from './client.ts';

export interface Review extends Comment {
  state: 'APPROVED' | 'REQUEST_CHANGES' | 'COMMENT' | 'PENDING' | 'REQUEST_REVIEW';
  /** Whether it counts towards a merge, which takes write access or a place on the branch's list of approvers. */
  official: boolean;
  dismissed: boolean;
  comments_count: number;
}

export interface ReviewComment extends Comment {
  path: string;
  /** The line after the change, or 0. */
  position: number;
  /** The line before the change, or 0. */
  original_position: number;
}

const DRAFTING = "The account of GITEA_TOKEN has a review in draft, which Gitea would publish along with warroom's.";

/** Oldest first. */
export function listReviews(client: GiteaClient, number: number): Promise<Review[]> {
  return client.list(`${client.repo}/pulls/${number}/reviews`);
}

/** The inline comments of `reviews`, oldest first. Gitea lists them only review by review. */
export async function commentsOf(client: GiteaClient, number: number, reviews: Review[]): Promise<ReviewComment[]> {
  const comments: ReviewComment[] = [];
  for (const { id } of reviews.filter((review) => review.comments_count > 0)) {
    comments.push(...(await client.list<ReviewComment>(`${client.repo}/pulls/${number}/reviews/${id}/comments`)));
  }
  return comments.sort((a, b) => a.id - b.id);
}

export const isPublished = ({ state }: Review): boolean => state !== 'PENDING';

/** Gitea adds each comment to the account's draft and then publishes that, so a request that fails leaves a draft. */
export async function submitReview(
  client: GiteaClient,
  { number, head }: PullRequest,
  comments: InlineComment[],
  heading: string,
): Promise<Refusal[]> {
  const reviews = `${client.repo}/pulls/${number}/reviews`;
  const drafts = (await client.own(await listReviews(client, number))).filter((review) => !isPublished(review));
  const drafted = await commentsOf(client, number, drafts);
  const isByHand =
    drafted.length > 0 ? drafted.some(({ body }) => !finalMarker(body)) : drafts.some(({ body }) => body);
  if (isByHand) return [{ comments, reason: DRAFTING }];
  for (const { id } of drafts) await client.send('DELETE', `${reviews}/${id}`);

  const placed = comments.map(({ anchor, body }) => ({ path: anchor.path, new_position: anchor.lastLine, body }));
  try {
    await client.send('POST', reviews, { event: 'COMMENT', commit_id: head, body: heading, comments: placed });
    return [];
  } catch (error) {
    if (!isRefusal(error, 422)) throw error;
    return [{ comments, reason: error.message }];
  }
}
