import { finalMarker } from '../forge/comments.ts';
import type { Thread, ThreadComment } from '../forge/threads.ts';
import type { Comment, GiteaClient } from './client.ts';
import { commentsOf, isPublished, listReviews } from './reviews.ts';

/** Each costs a request. */
const MAX_REVIEWS = 200;

function toComment({ user, body, html_url: url }: Comment): ThreadComment {
  const author = user?.login ?? 'Ghost';
  return { author, authorId: author, body, url };
}

/** Gitea keeps no threads: it shows the comments on one line together. Each of warroom's findings starts a new one. */
export async function giteaThreads(client: GiteaClient, number: number): Promise<Thread[]> {
  const [self, reviews] = [await client.self(), (await listReviews(client, number)).filter(isPublished)];
  const threads: Thread[] = [];
  const latestAt = new Map<string, Thread>();
  for (const comment of await commentsOf(client, number, reviews.slice(0, MAX_REVIEWS))) {
    const { id, path, position, original_position, user, body } = comment;
    const place = `${position}:${original_position}:${path}`;
    const isFinding = user?.login === self && finalMarker(body) !== null;
    const earlier = isFinding ? undefined : latestAt.get(place);
    const thread = earlier ?? { id: String(id), path, line: position || null, comments: [] };
    thread.comments.push(toComment(comment));
    if (!earlier) threads.push(thread);
    latestAt.set(place, thread);
  }
  const single = [...reviews.filter(({ body }) => body), ...(await client.conversation(number))].map(
    (comment): Thread => ({ id: comment.html_url, path: '', line: null, comments: [toComment(comment)] }),
  );
  return [...threads, ...single];
}
