import { isUtf8 } from 'node:buffer';
import { posix } from 'node:path';
import type { FrozenFile } from '../../domain/reproduction.ts';
import { literal } from '../../workspace/confine.ts';

/** The files among which a reproduction's own are sought: those of a checkout, or of a commit. */
export interface Repository {
  paths: string[];
  /** Empty if there is no such file, or it is not text. */
  read(path: string): Promise<string>;
  /** Those of `among` that hold any of `strings`, in any case. */
  containing(strings: string[], among: string[]): Promise<string[]>;
  /** The path from the root that `word` stands for in a command that runs in `dir`. */
  pathOf(word: string, dir: string): string;
}

export interface RepositoryParts {
  paths: string[];
  bytes(path: string): Promise<Buffer | null>;
  /** Runs `git grep` with these options and pathspecs, and lists the paths. */
  grep(options: string[], pathspecs: string[]): Promise<string[]>;
  /** Where the checkout is, if it is one. */
  root?: string;
}

/** Beyond this many, it is cheaper to search all files than to name them. */
const NAMED_LIMIT = 200;

export function isText(bytes: Buffer): boolean {
  return isUtf8(bytes) && !bytes.includes(0);
}

export function freezeFile(path: string, bytes: Buffer): FrozenFile {
  return isText(bytes)
    ? { path, content: bytes.toString() }
    : { path, content: bytes.toString('base64'), form: 'base64' };
}

export function createRepository({ paths, bytes, grep, root }: RepositoryParts): Repository {
  const known = new Set(paths);
  const texts = new Map<string, Promise<string>>();
  return {
    paths,
    async read(path) {
      if (!known.has(path)) return '';
      const text = texts.get(path) ?? bytes(path).then((read) => (read && isText(read) ? read.toString() : ''));
      texts.set(path, text);
      return text;
    },
    async containing(strings, among) {
      if (strings.length === 0 || among.length === 0) return [];
      const options = [
        '-z',
        '-l',
        '-I',
        '-i',
        '-F',
        ...[...new Set(strings)].slice(0, 2000).flatMap((text) => ['-e', text]),
      ];
      const found = new Set(await grep(options, among.length > NAMED_LIMIT ? [] : among.map(literal)));
      return among.filter((path) => found.has(path));
    },
    pathOf: (word, dir) => (root && word.startsWith('/') ? posix.relative(root, word) : posix.join(dir, word)),
  };
}
