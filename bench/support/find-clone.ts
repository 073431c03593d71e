import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { UsageError } from '../../src/domain/errors.ts';

/** The bare or ordinary clone of `repo` (`owner/name`) in the folder `repos`, or null. */
export function findClone(repos: string, repo: string): string | null {
  const names = [repo, repo.replace('/', '__'), repo.replace('/', '+'), repo.slice(repo.indexOf('/') + 1)];
  const folders = names.flatMap((name) => [resolve(repos, name), resolve(repos, `${name}.git`)]);
  return folders.find((dir) => existsSync(join(dir, '.git')) || existsSync(join(dir, 'objects'))) ?? null;
}

export function requireClone(repos: string, repo: string): string {
  const clone = findClone(repos, repo);
  if (clone !== null) return clone;
  throw new UsageError(`${repos} has no clone of ${repo}: clone it to ${join(repos, repo.replace('/', '__'))}.`);
}
