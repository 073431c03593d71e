import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { writeAtomically } from './write-atomically.ts';

/**
 * The files that outlast a step: the wiki, reviews' folders, local pull requests and the operator's agents. The next
 * step may run on another machine, so steps go through this rather than straight to the disk. Paths are absolute.
 */
export interface Files {
  /** Whether other machines may have copies. */
  readonly shared: boolean;
  /** Null if there is no such file. */
  read(path: string): Promise<Buffer | null>;
  write(path: string, content: string | Uint8Array): Promise<void>;
  /** False, with nothing written, if the name is taken. */
  create(path: string, content: string): Promise<boolean>;
  remove(path: string): Promise<void>;
  /** Brings a file or a folder up to date, so that it can be read from the disk. */
  refresh(path: string): Promise<void>;
  /** Passes on what people have added, changed and removed in a folder. */
  publish(folder: string): Promise<void>;
  /** Where people find the file, for a path that is stored or sent. */
  addressOf(path: string): Promise<string>;
}

/** With one machine, its disk is the only copy. */
export const localFiles: Files = {
  shared: false,
  read: (path) =>
    readFile(path).catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ENOENT') return null;
      throw error;
    }),
  write: writeAtomically,
  async create(path, content) {
    await mkdir(dirname(path), { recursive: true });
    try {
      await writeFile(path, content, { flag: 'wx' });
      return true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
      throw error;
    }
  },
  remove: (path) => rm(path, { force: true }),
  refresh: async () => {},
  publish: async () => {},
  addressOf: async (path) => path,
};
