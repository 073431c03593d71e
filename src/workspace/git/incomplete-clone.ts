import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { commonGitDir, localFolder, upstreamOf } from './local-repository.ts';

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
