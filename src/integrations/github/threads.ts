import { MAX_COMMENT_PAGES, type Thread, type ThreadComment } from '../forge/threads.ts';
import type { GitHubClient } from './client.ts';

type Written = { body?: string; html_url: string; user: { login: string } | null };

interface ThreadStates {
  repository: {
    pullRequest: {
      reviewThreads: { nodes: { id: string; isResolved: boolean; comments: { nodes: { id: string }[] } }[] };
    };
  };
}

const THREAD_STATES = `query ($owner: String!, $repo: String!, $number: Int!, $cursor: String) {
  repository(owner: $owner, name: $repo) {
    pullRequest(number: $number) {
      reviewThreads(first: 100, after: $cursor) {
        nodes { id isResolved comments(first: 1) { nodes { id } } }
        pageInfo { hasNextPage endCursor }
      }
    }
  }
}`;

function toComment({ body = '', html_url, user }: Written): ThreadComment {
  const author = user?.login ?? 'ghost';
  return { author, authorId: author, body, url: html_url };
}

async function firstPages<T>(pages: AsyncIterable<{ data: T[] }>): Promise<T[]> {
  const read: T[][] = [];
  for await (const { data } of pages) {
    if (read.push(data) === MAX_COMMENT_PAGES) break;
  }
  return read.flat();
}

/** REST has no threads, but each reply names the first comment of its own. A thread's id is that comment's node id. */
export async function gitHubThreads(client: GitHubClient, number: number): Promise<Thread[]> {
  const query = { ...client.repository, per_page: 100 };
  const [inline, reviews, conversation] = await client.use(({ paginate: { iterator }, rest }) =>
    Promise.all([
      firstPages(iterator(rest.pulls.listReviewComments, { ...query, pull_number: number })),
      firstPages(iterator(rest.pulls.listReviews, { ...query, pull_number: number })),
      firstPages(iterator(rest.issues.listComments, { ...query, issue_number: number })),
    ]),
  );
  const threads = new Map<string, Thread>();
  for (const comment of inline) {
    const { id, in_reply_to_id, node_id, path, line = null } = comment;
    const first = String(in_reply_to_id ?? id);
    const thread = threads.get(first) ?? { id: node_id, path, line, comments: [] };
    thread.comments.push(toComment(comment));
    threads.set(first, thread);
  }
  const submitted = reviews.filter(({ state, body }) => state !== 'PENDING' && body);
  const single = [...submitted, ...conversation].map(
    (comment): Thread => ({ id: comment.node_id, path: '', line: null, comments: [toComment(comment)] }),
  );
  return [...threads.values(), ...single];
}

/** Only GraphQL can do this, and an App's or a workflow's token needs write permission on contents for it. */
export function setGitHubResolved(
  client: GitHubClient,
  number: number,
  ids: string[],
  resolved: boolean,
): Promise<void> {
  const change = resolved ? 'resolveReviewThread' : 'unresolveReviewThread';
  const mutation = `mutation ($id: ID!) { ${change}(input: { threadId: $id }) { thread { id } } }`;
  return client.use(async ({ graphql }) => {
    const { repository } = await graphql.paginate<ThreadStates>(THREAD_STATES, { ...client.repository, number });
    for (const { id, isResolved, comments } of repository.pullRequest.reviewThreads.nodes) {
      const wanted = comments.nodes.some((first) => ids.includes(first.id));
      if (wanted && isResolved !== resolved) await graphql(mutation, { id });
    }
  });
}
