import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { firstLine } from '../../domain/text.ts';
import { commonGitDir, localFolder, upstreamOf } from './local-repository.ts';
import { BRANCHES, TAGS } from './refs.ts';
import { withoutCredentials } from './remote.ts';
import type { RemoteRepository, Transfer } from './remote-repository.ts';

/** A clone on this machine that lacks old commits, or old files and folders. */
export interface IncompleteClone {
  kind: 'shallow' | 'partial';
  /** Where the rest may be had. */
  upstream: string | null;
}

export const REMEDIES = {
  shallow: 'run `git fetch --unshallow` in it, or give the URL as `repo`',
  partial: 'run `git fetch --refetch --no-filter` in it, or give the URL as `repo`',
};

/** Null for a whole clone and for a URL, which is found out without running git. */
export async function incompleteClone(repo: string): Promise<IncompleteClone | null> {
  const folder = localFolder(repo);
  const gitDir = folder && (await commonGitDir(folder));
  if (!folder || !gitDir) return null;
  const packs = await readdir(join(gitDir, 'objects/pack')).catch(() => []);
  const isPartial = packs.some((name) => name.endsWith('.promisor'));
  if (!isPartial && !existsSync(join(gitDir, 'shallow'))) return null;
  return { kind: isPartial ? 'partial' : 'shallow', upstream: await upstreamOf(folder) };
}

/** Takes what the clone lacks from its own remote into the mirror at `gitDir`. Returns why it could not. */
export async function deepen(
  gitDir: string,
  { upstream }: IncompleteClone,
  reach: (url: string) => RemoteRepository,
): Promise<string | null> {
  if (!upstream) return 'it has no remote to fetch the rest from';
  const flags = existsSync(join(gitDir, 'shallow')) ? ['--unshallow'] : ['--update-shallow'];
  const result = await reach(upstream).fetch(['+refs/heads/*:refs/warroom/upstream/*', TAGS], flags);
  if (result.ok) return null;
  const label = withoutCredentials(upstream);
  return `${label} did not give the rest (${firstLine(result.stderr)
    .replaceAll(upstream, label)
    .replace(/^fatal: /, '')})`;
}

/** Fetches the clone's own refs. It may cut history only if the rest is not there, and takes away no tag that it lacks. */
export async function fetchOnTop(clone: RemoteRepository): Promise<Transfer> {
  const fetch = async (specs: string[], flags: string[]): Promise<Transfer> => {
    const whole = await clone.fetch(specs, flags);
    return whole.ok && !whole.stderr.includes('shallow') ? whole : clone.fetch(specs, [...flags, '--update-shallow']);
  };
  const branches = await fetch(BRANCHES, ['--prune']);
  return branches.ok ? fetch([TAGS], []) : branches;
}
