import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, stat, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { realPath } from '../sandbox/paths.ts';
import { isOrphan, workspaceName } from '../workspace-names.ts';
import { copyPaths, findMentions, relocate, removePaths } from './files.ts';

const SAVED = 'saved-';

export interface Snapshot<Facts> {
  name: string;
  facts: Facts;
  /** Relative to the folder that they were taken from, which went by the names in `origin`. */
  paths: string[];
  origin: string[];
  /** The files and links that hold such a name. */
  mentions: string[];
}

/**
 * Copies of parts of trusted workspaces, out of every command's reach. Each appears and goes by a rename, so that
 * neither a kill nor a second process meets half of one.
 */
export class Snapshots<Facts> {
  constructor(
    readonly dir: string,
    private readonly limit: number,
  ) {}

  /** The last used comes first. */
  async list(): Promise<Snapshot<Facts>[]> {
    const names = (await readdir(this.dir).catch(() => [])).filter((name) => name.startsWith(SAVED));
    const found = await Promise.all(names.map((name) => this.read(name).catch(() => [])));
    return found.flat().sort((a, b) => b.usedAt - a.usedAt);
  }

  /** With `relocatable`, the name of `from` is replaced wherever a restored copy holds it as text. */
  async save(from: string, paths: string[], facts: Facts, relocatable = false): Promise<void> {
    const draft = workspaceName();
    const files = join(this.dir, draft, 'files');
    const origin = [...new Set([realPath(from) ?? from, from])];
    try {
      await mkdir(files, { recursive: true });
      if (!(await copyPaths(from, files, paths))) return;
      const mentions = relocatable ? await findMentions(files, origin) : [];
      if (mentions === null) return;
      await writeFile(join(this.dir, draft, 'record.json'), JSON.stringify({ facts, paths, origin, mentions }));
      await rename(join(this.dir, draft), join(this.dir, SAVED + randomBytes(8).toString('hex')));
    } finally {
      await removePaths(this.dir, [draft]);
    }
    for (const { name } of (await this.list()).slice(this.limit)) await this.remove(name);
    await this.removeDrafts();
  }

  /** False if it could not be copied whole; the caller then clears what arrived. */
  async restore(snapshot: Snapshot<Facts>, to: string, paths: string[] = snapshot.paths): Promise<boolean> {
    const folder = join(this.dir, snapshot.name);
    await utimes(folder, new Date(), new Date()).catch(() => {});
    if (!(await copyPaths(join(folder, 'files'), to, paths)) || !existsSync(folder)) return false;
    const copied = snapshot.mentions.filter((file) => paths.some((path) => `${file}/`.startsWith(`${path}/`)));
    for (const file of copied) await relocate(join(to, file), snapshot.origin, realPath(to) ?? to);
    return true;
  }

  pathOf({ name }: Snapshot<Facts>, path: string): string {
    return join(this.dir, name, 'files', path);
  }

  /** Removes those made before `time`, however often they are used. */
  async expire(time: Date): Promise<void> {
    for (const { name } of await this.list()) {
      const made = await stat(join(this.dir, name, 'record.json')).catch(() => null);
      if (made && made.mtime < time) await this.remove(name);
    }
    await this.removeDrafts();
  }

  private async read(name: string): Promise<(Snapshot<Facts> & { usedAt: number })[]> {
    const record = JSON.parse(await readFile(join(this.dir, name, 'record.json'), 'utf8'));
    return [{ ...record, name, usedAt: (await stat(join(this.dir, name))).mtimeMs }];
  }

  private async remove(name: string): Promise<void> {
    const doomed = workspaceName();
    await rename(join(this.dir, name), join(this.dir, doomed)).catch(() => {});
    await removePaths(this.dir, [doomed]);
  }

  private async removeDrafts(): Promise<void> {
    await removePaths(this.dir, (await readdir(this.dir).catch(() => [])).filter(isOrphan));
  }
}
