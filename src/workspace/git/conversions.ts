import { createHash } from 'node:crypto';
import { lstat, mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { indexEntries } from './index-file.ts';
import type { Mirror, TreeEntry } from './mirror.ts';
import { withScratch } from './trees.ts';

const CONVERTING = /\s[-!]?(text|eol|crlf|ident|working-tree-encoding|binary)(=|\s|$)|^\[attr\]/;

export interface Attributes {
  /** The rules by which git converts files at checkout. Empty if there are none. */
  conversions: string;
  usesLfs: boolean;
}

export function isAttributesFile(path: string): boolean {
  return path === '.gitattributes' || path.endsWith('/.gitattributes');
}

/** What the attribute files of a fresh checkout ask for. */
export async function readAttributes(root: string, index: Buffer): Promise<Attributes> {
  const attributes = { conversions: '', usesLfs: false };
  if (!index.includes('.gitattributes')) return attributes;
  for (const { path, mode } of indexEntries(index, isAttributesFile)) {
    if (!mode.startsWith('100')) continue;
    const text = await readFile(join(root, path), 'utf8').catch(() => '');
    // With a macro, any line may convert.
    if (text.split('\n').some((line) => CONVERTING.test(line))) attributes.conversions += `${path}\0${text}\0`;
    attributes.usesLfs ||= text.includes('filter=lfs');
  }
  return attributes;
}

export interface Comparison {
  /** They hold what the checkout wrote, though git would store that as another blob. */
  untouched: TreeEntry[];
  /** Changed files that are stored with CRLF. Converting one would make a change of its every line. */
  storedWithCrlf: TreeEntry[];
}

/** Compares the files at `paths`, which git calls modified, with what the checkout of `index` wrote there. */
export function compareWithCheckout(mirror: Mirror, root: string, index: Buffer, paths: string[]): Promise<Comparison> {
  const wanted = new Set(paths);
  const entries = indexEntries(index, (path) => wanted.has(path)).filter(({ mode }) => mode.startsWith('100'));
  const comparison: Comparison = { untouched: [], storedWithCrlf: [] };
  if (entries.length === 0) return Promise.resolve(comparison);
  return withScratch(async (dir) => {
    // In an empty folder git goes by the index's attributes, and not by any that a command wrote.
    const pristine = join(dir, 'tree');
    await mkdir(pristine);
    await writeFile(join(dir, 'index'), index);
    const input = entries.map(({ path }) => `${path}\0`).join('');
    const options = { cwd: pristine, env: { GIT_INDEX_FILE: join(dir, 'index') }, input };
    await mirror.try([`--work-tree=${pristine}`, 'checkout-index', '-z', '--stdin'], options);
    for (const entry of entries) {
      const [before, now] = await Promise.all([fileAt(pristine, entry.path), fileAt(root, entry.path)]);
      if (!before || !now) continue;
      if (now.mode === entry.mode && now.bytes.equals(before.bytes)) comparison.untouched.push(entry);
      else if (before.bytes.includes('\r\n') && blobId(before.bytes) === entry.blob) {
        comparison.storedWithCrlf.push({ ...entry, mode: now.mode });
      }
    }
    return comparison;
  });
}

async function fileAt(root: string, path: string): Promise<{ mode: string; bytes: Buffer } | null> {
  const parts = path.split('/');
  // A command may have made a link of any folder on the way.
  for (let depth = 1; depth < parts.length; depth++) {
    if (!(await lstat(join(root, ...parts.slice(0, depth))).catch(() => null))?.isDirectory()) return null;
  }
  const stats = await lstat(join(root, path)).catch(() => null);
  const bytes = stats?.isFile() ? await readFile(join(root, path)).catch(() => null) : null;
  return stats && bytes && { mode: stats.mode & 0o100 ? '100755' : '100644', bytes };
}

function blobId(bytes: Buffer): string {
  return createHash('sha1').update(`blob ${bytes.length}\0`).update(bytes).digest('hex');
}
