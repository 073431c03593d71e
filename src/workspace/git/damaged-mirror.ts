import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { appendFile, copyFile, link, mkdir, readdir, readFile, rename } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { tryGit } from './git.ts';

/** What git says when part of a repository is gone. It says some of this of a wrong id too, so it is only a suspicion. */
const DAMAGE =
  /not a git repository|bad (?:\w+ )?object|bad file|missing (?:\w+ )?object|unable to read|could not read|is corrupt|inflate:|object file .* is empty|invalid object|failed to (?:unpack|traverse)|not a tree object/i;

export function suggestsCorruption(stderr: string): boolean {
  return /is corrupt|inflate:|failed to unpack/.test(stderr);
}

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

/** Listing objects does not unpack files, so only this finds one whose content is corrupt. It reads the whole pack. */
async function isSoundPack(repository: string, pack: string): Promise<boolean> {
  return (await tryGit([`--git-dir=${repository}`, 'verify-pack', pack])).exitCode === 0;
}

/** The names, without an ending, of the packs of `dir` that are corrupt. Git runs in `repository`, which it must accept. */
export async function corruptPacks(dir: string, repository = dir): Promise<string[]> {
  const folder = join(dir, 'objects/pack');
  const corrupt: string[] = [];
  for (const name of await readdir(folder).catch(unlessGone)) {
    if (name.endsWith('.idx') && !(await isSoundPack(repository, join(folder, name)))) corrupt.push(parse(name).name);
  }
  return corrupt;
}

/** Read from the files, since git refuses a repository that lacks a part. */
async function branchesIn(dir: string): Promise<Map<string, string>> {
  const read = (path: string): Promise<string> => readFile(join(dir, path), 'utf8').catch(() => '');
  const packed = (await read('packed-refs')).matchAll(/^(\w+) (refs\/heads\/\S+)$/gm);
  const branches = new Map(Array.from(packed, ([, commit = '', name = '']) => [name, commit]));
  for (const name of await readdir(join(dir, 'refs/heads'), { recursive: true }).catch(() => [])) {
    const commit = (await read(`refs/heads/${name}`)).trim();
    if (commit && !name.endsWith('.lock')) branches.set(`refs/heads/${name}`, commit);
  }
  return branches;
}

/** A damaged mirror may be written to, or deleted further, at any moment. */
function unlessGone(error: NodeJS.ErrnoException): never[] {
  if (error.code !== 'ENOENT' && error.code !== 'ENOTDIR') throw error;
  return [];
}

/** The file appears whole or not at all, since git may be reading its folder. */
async function place(source: string, folder: string, name: string): Promise<void> {
  await link(source, join(folder, name)).catch(async () => {
    const draft = join(folder, `tmp_${randomUUID()}`);
    await copyFile(source, draft);
    await rename(draft, join(folder, name));
  });
}

/** File by file, so that one which vanishes costs no other. */
async function copyObjects(from: string, to: string, skippedPacks: string[]): Promise<void> {
  await mkdir(to, { recursive: true });
  for (const entry of await readdir(from, { withFileTypes: true }).catch(unlessGone)) {
    const { name } = entry;
    if (name.startsWith('tmp_') || skippedPacks.includes(parse(name).name)) continue;
    if (entry.isDirectory()) await copyObjects(join(from, name), join(to, name), skippedPacks);
    else if (!existsSync(join(to, name))) await place(join(from, name), to, name).catch(unlessGone);
  }
}

/** History may end where it did before, unless the fresh mirror has what lies behind. */
async function copyShallowEnds(damaged: string, fresh: string): Promise<void> {
  const listing = await readFile(join(damaged, 'shallow'), 'utf8').catch(unlessGone);
  for (const commit of String(listing).match(/^[0-9a-f]{40,64}$/gm) ?? []) {
    if (await holdsObjects(fresh, [commit, '--not', '--all'])) continue;
    const { exitCode } = await tryGit([`--git-dir=${fresh}`, 'cat-file', '-e', commit]);
    if (exitCode === 0) await appendFile(join(fresh, 'shallow'), `${commit}\n`);
  }
}

export interface Salvaged {
  /** Each branch with its commit. */
  restored: Map<string, string>;
  lost: string[];
}

/**
 * Copies what no fetch brings back: the objects of runs under way, and those of warroom's branches that are whole.
 * It moves a branch of `fresh` only from where an `earlier` salvage put it.
 */
export async function salvage(damaged: string, fresh: string, earlier?: Salvaged): Promise<Salvaged> {
  // Before the objects, since git writes a branch after them.
  const branches = await branchesIn(damaged);
  await copyObjects(join(damaged, 'objects'), join(fresh, 'objects'), await corruptPacks(damaged, fresh));
  await copyShallowEnds(damaged, fresh);
  const present = await branchesIn(fresh);
  const restore = async (name: string, commit: string): Promise<boolean> => {
    const from = present.has(name) ? earlier?.restored.get(name) : undefined;
    if (from === commit || present.get(name) === commit) return true;
    if (!(await holdsObjects(fresh, [commit, '--not', '--all']))) return false;
    return (await tryGit([`--git-dir=${fresh}`, 'update-ref', name, commit, from ?? ''])).exitCode === 0;
  };
  const salvaged: Salvaged = { restored: new Map(), lost: [] };
  for (const [name, commit] of branches) {
    if (await restore(name, commit)) salvaged.restored.set(name, commit);
    else salvaged.lost.push(name);
  }
  return salvaged;
}
