import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Logger } from 'pino';
import type { Settings } from '../../config/settings.ts';
import { type FileVersion, nextCopyMove } from '../../domain/file-copies.ts';
import { MAX_SHARED_FILE_BYTES, mebibytes } from '../../domain/limits.ts';
import { type FileContent, type HeldFile, hashOf } from '../files.ts';
import type { Store } from '../store.ts';
import { Copy } from './copy.ts';
import { type Files, localFiles } from './files.ts';
import { keyOf, type LocalFile, listLocalFiles, sharedFolders } from './shared-folders.ts';

const fresh = (content: string | Uint8Array): FileContent => ({ bytes: Buffer.from(content), modifiedAt: new Date() });

/** The store holds each file, and every machine has copies. A copy changes only while its file's row is locked. */
export class SharedFiles implements Files {
  readonly shared = true;
  private readonly home: string;
  private readonly folders: Record<string, string>;
  private isDaemon = false;
  /** What has been dealt with, so that a round with no news costs one query: by folder, stored file and local file. */
  private readonly changes = new Map<string, number>();
  private readonly versions = new Map<string, number>();
  private readonly stamps = new Map<string, string>();

  constructor(
    settings: Settings,
    private readonly store: Store,
    private readonly log: Logger,
  ) {
    this.home = settings.home;
    this.folders = sharedFolders(settings);
  }

  /** Makes this machine's folders the ones that people read and edit, and returns them. */
  async serve(): Promise<string[]> {
    this.isDaemon = true;
    await this.store.files.setDaemonFolders(this.folders);
    return Object.values(this.folders);
  }

  read(path: string): Promise<Buffer | null> {
    return this.hold(this.copyAt(path), async (copy, file) => {
      await this.settle(copy, file, this.isDaemon);
      return localFiles.read(path);
    });
  }

  write(path: string, content: string | Uint8Array): Promise<void> {
    return this.hold(this.copyAt(path), (copy, file) => replace(copy, file, fresh(content)));
  }

  create(path: string, content: string): Promise<boolean> {
    return this.hold(this.copyAt(path), async (copy, file) => {
      await this.settle(copy, file, this.isDaemon);
      if (existsSync(path)) return false;
      await replace(copy, file, fresh(content));
      return true;
    });
  }

  remove(path: string): Promise<void> {
    return this.hold(this.copyAt(path), (copy, file) => replace(copy, file, null));
  }

  async refresh(path: string): Promise<void> {
    const key = keyOf(this.folders, path);
    if (!key) return;
    const changes = await this.store.files.changes(key);
    if (changes === (this.changes.get(key) ?? 0)) return;
    let complete = true;
    for (const stored of await this.store.files.list(key)) {
      if (this.versions.get(stored.key) === stored.version) continue;
      const copy = this.copyOf(stored.key);
      const isCurrent = existsSync(copy.path) === (stored.hash !== null) && same(await copy.agreed(), stored);
      if (isCurrent || (await this.trySettle(copy, this.isDaemon))) this.versions.set(stored.key, stored.version);
      else complete = false;
    }
    if (complete) this.changes.set(key, changes);
  }

  async publish(folder: string): Promise<void> {
    const found = await listLocalFiles(folder, this.home);
    const stored = await this.store.files.list(this.copyAt(folder).key);
    const hashes = new Map(stored.map(({ key, hash }) => [key, hash]));
    for (const [path, local] of found) {
      if (this.stamps.get(path) === local.stamp) continue;
      const copy = this.copyAt(path);
      await this.offer(copy, local, hashes.get(copy.key));
      this.stamps.set(path, local.stamp);
    }
    for (const { key, hash } of stored) {
      const copy = this.copyOf(key);
      if (hash !== null && !found.has(copy.path) && !existsSync(copy.path)) await this.trySettle(copy, true);
    }
  }

  async addressOf(path: string): Promise<string> {
    const [name = '', ...parts] = this.copyAt(path).key.split('/');
    const folder = (await this.store.files.daemonFolders())[name];
    return folder ? join(folder, ...parts) : path;
  }

  private async offer(copy: Copy, { bytes }: LocalFile, storedHash: string | null | undefined): Promise<void> {
    if (bytes > MAX_SHARED_FILE_BYTES) {
      if (!storedHash)
        this.log.warn(`${copy.path} is over ${mebibytes(MAX_SHARED_FILE_BYTES)}, so other machines get no copy of it.`);
      return;
    }
    const local = await copy.read().catch(() => null);
    const isKnown = local && hashOf(local.bytes) === storedHash && (await copy.agreed()).hash === storedHash;
    if (!isKnown) await this.trySettle(copy, true);
  }

  /** One file that the disk refuses must not hold up the rest. */
  private async trySettle(copy: Copy, mayPublish: boolean): Promise<boolean> {
    return this.store.files.hold(copy.key, (file) =>
      this.settle(copy, file, mayPublish).then(
        () => true,
        (err: NodeJS.ErrnoException) => {
          if (!err.path) throw err;
          this.log.warn({ err }, `${copy.path} cannot be kept in step with other machines: check its permissions.`);
          return false;
        },
      ),
    );
  }

  private async settle(copy: Copy, file: HeldFile, mayPublish: boolean): Promise<void> {
    const { stored } = file;
    const content = await copy.read();
    const local = content && hashOf(content.bytes);
    const move = nextCopyMove({ stored, agreed: await copy.agreed(), local }, mayPublish);
    if (move === 'leave') return;
    if (move === 'publish') return copy.agree(await file.write(content));
    if (move === 'set-aside') {
      const aside = await copy.setAside(String(local).slice(0, 8));
      this.log.warn(`${copy.path} was changed both here and on another machine. This one's version is now ${aside}.`);
    }
    if (move !== 'agree') await copy.write(await file.read());
    await copy.agree(stored);
  }

  private hold<T>(copy: Copy, use: (copy: Copy, file: HeldFile) => Promise<T>): Promise<T> {
    return this.store.files.hold(copy.key, (file) => use(copy, file));
  }

  private copyAt(path: string): Copy {
    const key = keyOf(this.folders, path);
    if (!key) throw new Error(`${path} is in no shared folder.`);
    return this.copyOf(key);
  }

  private copyOf(key: string): Copy {
    const parts = key.split('/');
    const root = this.folders[parts[0] ?? ''];
    if (!root || parts.includes('..')) throw new Error(`The store holds a file outside the shared folders: ${key}`);
    return new Copy(this.store.id, root, key);
  }
}

function same(one: FileVersion, other: FileVersion): boolean {
  return one.version === other.version && one.hash === other.hash;
}

async function replace(copy: Copy, file: HeldFile, content: FileContent | null): Promise<void> {
  const edition = await file.write(content);
  await copy.write(content);
  await copy.agree(edition);
}
