import { existsSync } from 'node:fs';
import { lstat, mkdir, readFile, rename, rm, utimes, writeFile } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { type FileVersion, UNKNOWN } from '../../domain/file-copies.ts';
import { digest } from '../../text/digest.ts';
import type { FileContent } from '../files.ts';
import { writeAtomically } from './write-atomically.ts';

/** Inside the folder that it describes: one that is lost or unmounted must not read as "every file was removed". */
const LEDGER = '.copies';

/** This machine's copy of one shared file, and the note of when it last agreed with the store. */
export class Copy {
  readonly path: string;
  private readonly ledger: string;
  private readonly note: string;

  constructor(
    storeId: string,
    root: string,
    readonly key: string,
  ) {
    this.path = join(root, ...key.split('/').slice(1));
    this.ledger = join(root, LEDGER);
    this.note = join(this.ledger, storeId, digest(key));
  }

  /** A link counts as no file, so that nothing outside the shared folders is ever passed on. */
  async read(): Promise<FileContent | null> {
    const stats = await lstat(this.path).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error;
    });
    return stats?.isFile() ? { bytes: await readFile(this.path), modifiedAt: stats.mtime } : null;
  }

  /** The time is kept, because the inbox and the wiki's lists are ordered by it. */
  async write(content: FileContent | null): Promise<void> {
    if (!content) return rm(this.path, { force: true });
    await writeAtomically(this.path, content.bytes);
    await utimes(this.path, content.modifiedAt, content.modifiedAt);
  }

  /** Returns its new path. */
  async setAside(tag: string): Promise<string> {
    const ending = extname(this.path);
    const aside = `${this.path.slice(0, this.path.length - ending.length)}.conflict-${tag}${ending}`;
    await rename(this.path, aside);
    return aside;
  }

  agreed(): Promise<FileVersion> {
    return readFile(this.note, 'utf8')
      .then(JSON.parse)
      .catch(() => UNKNOWN);
  }

  async agree({ version, hash }: FileVersion): Promise<void> {
    if (version === 0) return rm(this.note, { force: true });
    await mkdir(dirname(this.note), { recursive: true });
    // A wiki is often a git repository.
    if (!existsSync(join(this.ledger, '.gitignore'))) await writeFile(join(this.ledger, '.gitignore'), '*\n');
    await writeFile(this.note, JSON.stringify({ version, hash }));
  }
}
