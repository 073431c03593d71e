import { lstat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from 'pino';
import type { Settings } from '../../config/settings.ts';
import { digest } from '../../text/digest.ts';
import { readUserText } from '../../text/read-user-text.ts';
import { Catalog, type Indexed, type WikiEntry, type WikiQuery } from './catalog.ts';
import { parsePage } from './pages.ts';
import { Watcher } from './watcher.ts';

export interface WikiListing {
  pages: WikiEntry[];
  next: string | null;
  /** Every folder that holds pages; `.` is the root. */
  folders: { path: string; pages: number }[];
}

type Stamped = Pick<Indexed, 'path' | 'stamp' | 'modifiedAt'>;

const BATCH = 100;
/** A network file system tells nobody of what other machines write. */
const WALK_EVERY_MS = 5 * 60_000;

/** Lists and searches the wiki without reading it through: it opens on first use, and then follows the changes. */
export class WikiIndex {
  private readonly watcher: Watcher;
  private catalog: Catalog | undefined;
  private stamps = new Map<string, string>();
  private folders: WikiListing['folders'] | null = null;
  private walkedAt = 0;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly settings: Settings,
    private readonly log: Logger,
  ) {
    this.watcher = new Watcher(settings.wikiDir);
  }

  find(query: WikiQuery): Promise<WikiListing> {
    const found = this.turn.then(async () => {
      const catalog = await this.refresh();
      this.folders ??= await catalog.folders();
      return { ...(await catalog.find(query)), folders: this.folders };
    });
    this.turn = found.catch(() => {
      this.walkedAt = 0;
    });
    return found;
  }

  async close(): Promise<void> {
    await this.turn;
    this.watcher.close();
    await this.catalog?.close();
  }

  private async refresh(): Promise<Catalog> {
    const { home, wikiDir } = this.settings;
    this.catalog ??= await Catalog.open(join(home, 'cache', `wiki-${digest(wikiDir)}.db`));
    let paths = this.watcher.takeChanges();
    if (!paths || Date.now() - this.walkedAt > WALK_EVERY_MS) {
      this.walkedAt = Date.now();
      this.stamps = await this.catalog.stamps();
      this.folders = null;
      paths = [...new Set([...(await this.watcher.walk()), ...this.stamps.keys()])];
    }
    const files = await Promise.all(paths.map((path) => this.stamp(path)));
    const changed = files.filter(({ path, stamp }) => stamp !== (this.stamps.get(path) ?? ''));
    changed.sort((a, b) => Date.parse(a.modifiedAt) - Date.parse(b.modifiedAt) || (a.path < b.path ? -1 : 1));
    for (let at = 0; at < changed.length; at += BATCH) await this.index(this.catalog, changed.slice(at, at + BATCH));
    return this.catalog;
  }

  /** The stamp is empty if there is no such file. */
  private async stamp(path: string): Promise<Stamped> {
    const stats = await lstat(join(this.settings.wikiDir, path)).catch(() => null);
    const stamp = stats?.isFile() ? `${stats.ctimeMs} ${stats.size}` : '';
    return { path, stamp, modifiedAt: new Date(stats?.mtimeMs ?? 0).toISOString() };
  }

  private async index(catalog: Catalog, files: Stamped[]): Promise<void> {
    const removed = files.flatMap(({ path, stamp }) => (stamp ? [] : [path]));
    await catalog.update(removed, await Promise.all(files.flatMap((file) => (file.stamp ? [this.read(file)] : []))));
    for (const { path, stamp } of files) this.stamps.set(path, stamp);
    this.folders = null;
  }

  private async read(file: Stamped): Promise<Indexed> {
    const source = await readUserText(join(this.settings.wikiDir, file.path)).catch((err: unknown) => {
      this.log.warn({ err }, 'A page of the wiki cannot be searched.');
      return '';
    });
    const { title, markdown } = parsePage(file.path, source);
    return { ...file, title, text: `${markdown}\n${file.path}` };
  }
}
