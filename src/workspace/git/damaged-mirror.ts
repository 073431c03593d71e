import { existsSync } from 'node:fs';
import { cp, readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { tryGit } from './git.ts';

/** What git says when part of a repository is gone. It says some of this of a wrong id too, so it is only a suspicion. */
const DAMAGE =
  /not a git repository|bad (?:\w+ )?object|bad file|missing (?:\w+ )?object|unable to read|could not read|is corrupt|object file .* is empty|invalid object|failed to (?:unpack|traverse)|not a tree object/i;

export function suggestsDamage(stderr: string): boolean {
  return DAMAGE.test(stderr);
}

/** Whether git would take `dir` for a bare repository. */
export function isRepository(dir: string): boolean {
  return ['HEAD', 'config', 'objects', 'refs'].every((name) => existsSync(join(dir, name)));
}

/** Whether all that `revisions` lead to is there. With `--all`, it reads the whole history. */
export async function holdsObjects(dir: string, revisions: string[]): Promise<boolean> {
  return (await tryGit([`--git-dir=${dir}`, 'rev-list', '--objects', '--quiet', ...revisions, '--'])).exitCode === 0;
}

/** Read from the files, since git refuses a repository that lacks a part. */
async function branchesIn(dir: string): Promise<Map<string, string>> {
  const read = (path: string): Promise<string> => readFile(join(dir, path), 'utf8').catch(() => '');
  const packed = (await read('packed-refs')).matchAll(/^(\w+) (refs\/heads\/\S+)$/gm);
  const branches = new Map(Array.from(packed, ([, commit = '', name = '']) => [name, commit]));
  for (const name of await readdir(join(dir, 'refs/heads'), { recursive: true }).catch(() => [])) {
    const commit = (await read(`refs/heads/${name}`)).trim();
    if (commit) branches.set(`refs/heads/${name}`, commit);
  }
  return branches;
}

/** Copies what no fetch brings back: the objects of runs under way, and those of warroom's branches that are whole. */
export async function salvage(damaged: string, fresh: string): Promise<void> {
  // It may be deleted further at this very moment.
  await cp(join(damaged, 'objects'), join(fresh, 'objects'), { recursive: true, force: false }).catch((error) => {
    if (error.code !== 'ENOENT') throw error;
  });
  for (const [name, commit] of await branchesIn(damaged)) {
    if (await holdsObjects(fresh, [commit, '--not', '--all'])) {
      await tryGit([`--git-dir=${fresh}`, 'update-ref', name, commit]);
    }
  }
}
