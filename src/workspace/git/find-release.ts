import { commitPrefixIn, tagsFor } from '../../domain/release.ts';
import type { Mirror } from './mirror.ts';
import { DEFAULT_TIP, readRefs } from './refs.ts';

export interface FoundRelease {
  name: string;
  commit: string;
}

/** The mirror also holds other branches and strangers' pull requests, whose code an alert must not get run. */
async function publishedCommit(mirror: Mirror, prefix: string): Promise<string | null> {
  const commit = await mirror.find(prefix);
  // A branch may be named like a commit.
  if (!commit?.startsWith(prefix)) return null;
  const outside = await mirror.value(['rev-list', '-1', commit, '--not', '--tags', DEFAULT_TIP]);
  return outside === '' ? commit : null;
}

/** Names are compared here, so that git never reads a release as an expression. */
async function taggedCommit(mirror: Mirror, release: string): Promise<string | null> {
  const targets = new Map((await readRefs(mirror.dir)).refs.map(({ name, target }) => [name, target]));
  const target = tagsFor(release)
    .map((tag) => targets.get(`refs/tags/${tag}`))
    .find(Boolean);
  if (!target) return null;
  const result = await mirror.try(['rev-parse', '--verify', '--quiet', `${target}^{commit}`]);
  return result.exitCode === 0 ? result.stdout.toString().trim() : null;
}

/** The first of an alert's releases that is a commit in the history of the default branch or of a tag. */
export async function findRelease(mirror: Mirror, releases: string[]): Promise<FoundRelease | null> {
  for (const name of releases) {
    const prefix = commitPrefixIn(name);
    const commit = (prefix && (await publishedCommit(mirror, prefix))) || (await taggedCommit(mirror, name));
    if (commit) return { name, commit };
  }
  return null;
}
