import { finalMarker } from './comments.ts';

export interface ThreadComment {
  author: string;
  /** What the forge's `mayWrite` takes. */
  authorId: string;
  body: string;
  url: string;
}

/** A comment and its replies, oldest first. A review's own text, or a comment that takes no replies, is a thread of one. */
export interface Thread {
  /** What the forge's `setResolved` knows it by. */
  id: string;
  /** Empty in the conversation. */
  path: string;
  /** Null in the conversation, and where the service says that the line has changed since. */
  line: number | null;
  comments: ThreadComment[];
}

export interface KnownThread extends Thread {
  /** The identity of the finding, if warroom opened the thread for one. */
  finding: string | null;
  comments: (ThreadComment & { own: boolean })[];
}

/** How many pages of 100 are read from each of a pull request's lists of comments. */
export const MAX_COMMENT_PAGES = 10;
export const REVIEW_HEADING = 'warroom reviewed';

/** The identity of the finding that one of warroom's own comments is about. See `remarkKey`. */
function identityIn(body: string): string | null {
  return /^finding%3A(\w+)$/.exec(finalMarker(body) ?? '')?.[1] ?? null;
}

/** The account alone does not make a comment warroom's, since its token may be a person's; nor does a copied marker. */
export function knownThread(thread: Thread, self: string): KnownThread {
  const comments = thread.comments.map((comment) => {
    const signed = finalMarker(comment.body) !== null || comment.body.startsWith(REVIEW_HEADING);
    return { ...comment, own: comment.author === self && signed };
  });
  const [first] = comments;
  return { ...thread, comments, finding: first?.own ? identityIn(first.body) : null };
}
