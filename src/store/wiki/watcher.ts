import { type FSWatcher, watch } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { isHidden, isPage } from './pages.ts';

/** An incident's folder holds its screenshots. There may be thousands, and none has a page. */
const SCREENSHOTS = /^incidents\/\d{4}-\d\d-\d\d-[^/]*$/;

/** Finds the wiki's pages, and hears of changes to them. Links are not followed. */
export class Watcher {
  private readonly watchers: FSWatcher[] = [];
  private changed = new Set<string>();
  private lost = true;

  constructor(private readonly root: string) {}

  /** The pages that have changed since the last call, or null if only another `walk` can tell. */
  takeChanges(): string[] | null {
    const changed = [...this.changed];
    this.changed.clear();
    return this.lost ? null : changed;
  }

  /** Every page. */
  async walk(): Promise<string[]> {
    const earlier = this.watchers.splice(0);
    this.lost = false;
    const pages = await this.enter('.');
    for (const watcher of earlier) watcher.close();
    return pages;
  }

  close(): void {
    for (const watcher of this.watchers.splice(0)) watcher.close();
  }

  private async enter(folder: string): Promise<string[]> {
    this.watch(folder);
    const entries = await readdir(join(this.root, folder), { withFileTypes: true }).catch(() => []);
    const found: string[][] = [];
    for (const entry of entries) {
      const path = posix.join(folder, entry.name);
      if (isHidden(path) || (entry.isDirectory() && SCREENSHOTS.test(path))) continue;
      if (entry.isDirectory()) found.push(await this.enter(path));
      else if (isPage(path)) found.push([path]);
    }
    return found.flat();
  }

  private watch(folder: string): void {
    const lose = (): void => {
      this.lost = true;
    };
    const hear = (_: string, name: string | null): void => {
      const path = posix.join(folder, name ?? '');
      if (name && isHidden(path)) return;
      if (name && isPage(path)) this.changed.add(path);
      // It may be a folder that has come, gone or moved.
      else if (!SCREENSHOTS.test(path)) lose();
    };
    try {
      this.watchers.push(watch(join(this.root, folder), { persistent: false }, hear).on('error', lose));
    } catch {
      // The folder does not exist yet, or the system has no watches left.
      lose();
    }
  }
}
