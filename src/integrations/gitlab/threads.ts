import type { PullRequest } from '../forge/forge.ts';
import { MAX_COMMENT_PAGES, type Thread } from '../forge/threads.ts';
import type { GitLabClient } from './client.ts';
import type { Position } from './feedback.ts';

/** A plain comment is a discussion too. So is what GitLab itself notes, such as a push, which is left out. */
export async function gitLabThreads({ api, path }: GitLabClient, { number, url }: PullRequest): Promise<Thread[]> {
  const discussions = await api.MergeRequestDiscussions.all(path, number, {
    perPage: 100,
    maxPages: MAX_COMMENT_PAGES,
  });
  return discussions.flatMap(({ id, notes = [] }) => {
    const written = notes.filter(({ system }) => !system);
    const position = written[0]?.position as Position | null | undefined;
    const comments = written.map(({ id: note, author, body }) => ({
      author: author.username,
      authorId: String(author.id),
      body,
      url: `${url}#note_${note}`,
    }));
    const place = { path: position?.new_path ?? '', line: position?.new_line ?? position?.old_line ?? null };
    return comments.length > 0 ? [{ id, ...place, comments }] : [];
  });
}
