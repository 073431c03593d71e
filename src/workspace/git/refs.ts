import { randomUUID } from 'node:crypto';
import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { git } from './git.ts';

/** The remote's branches and tags, and the name of its default branch. */
export interface Refs {
  branch: string;
  /** `target` is what an annotated tag points at, and else the same as `id`. */
  refs: { name: string; id: string; target: string }[];
}

export const DEFAULT_TIP = 'refs/warroom/default';
export const BRANCHES = ['+refs/heads/*:refs/remotes/origin/*', `+HEAD:${DEFAULT_TIP}`];
export const TAGS = '+refs/tags/*:refs/tags/*';
export const ALL_REFS = [...BRANCHES, TAGS];

/** Kept in a file until the next fetch, since every checkout asks. */
export async function readRefs(gitDir: string): Promise<Refs> {
  const file = join(gitDir, 'refs.json');
  const kept = await readFile(file, 'utf8').catch(() => null);
  if (kept) return JSON.parse(kept);
  const listing = await git([
    `--git-dir=${gitDir}`,
    'for-each-ref',
    '--format=%(refname) %(objectname) %(*objectname)',
    'refs/remotes/origin',
    'refs/tags',
  ]);
  const head = await readFile(join(gitDir, 'HEAD'), 'utf8');
  const refs = {
    branch: /refs\/remotes\/origin\/(\S+)/.exec(head)?.[1] ?? 'main',
    refs: Array.from(String(listing).matchAll(/^(\S+) (\w+) ?(\w*)$/gm), ([, name = '', id = '', target]) => ({
      name,
      id,
      target: target || id,
    })),
  };
  const draft = `${file}.${randomUUID()}`;
  await writeFile(draft, JSON.stringify(refs));
  await rename(draft, file);
  return refs;
}

export function forgetRefs(gitDir: string): Promise<void> {
  return rm(join(gitDir, 'refs.json'), { force: true });
}
