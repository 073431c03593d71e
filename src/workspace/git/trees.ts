import { isUtf8 } from 'node:buffer';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UsageError } from '../../domain/errors.ts';
import { MAX_DIFF_BYTES, mebibytes } from '../../domain/limits.ts';
import type { FrozenFile } from '../../domain/reproduction.ts';
import { inlineTestsOf } from '../ecosystems/ecosystems.ts';
import { GitError, splitNul } from './git.ts';
import { indexEntries } from './index-file.ts';
import type { Mirror, TreeEntry } from './mirror.ts';

export type Applied = { ok: true; tree: string } | { ok: false; reason: string };

export class DiffTooLargeError extends UsageError {
  constructor() {
    super(`The diff is over ${mebibytes(MAX_DIFF_BYTES)}: make a smaller change, or leave generated files out of it.`);
  }
}

/** Runs a git command that prints a diff. */
export async function readDiff(mirror: Mirror, args: string[]): Promise<Buffer> {
  const result = await mirror.try(args, { maxBytes: MAX_DIFF_BYTES });
  if (result.overflowed) throw new DiffTooLargeError();
  if (result.exitCode !== 0) throw new GitError(args, result);
  return result.stdout;
}

export async function withScratch<T>(use: (dir: string) => Promise<T>): Promise<T> {
  const dir = await mkdtemp(join(tmpdir(), 'warroom-git-'));
  try {
    return await use(dir);
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}

/** Gives `use` the environment of a throwaway index that holds `treeish`. */
export function withIndex<T>(
  mirror: Mirror,
  treeish: string,
  use: (env: Record<string, string>) => Promise<T>,
): Promise<T> {
  return withScratch(async (dir) => {
    const env = { GIT_INDEX_FILE: join(dir, 'index') };
    await mirror.text(['read-tree', treeish], { env });
    return use(env);
  });
}

/** The tree that `patch` makes of `treeish`. An empty patch changes nothing. */
export async function applyPatch(mirror: Mirror, treeish: string, patch: string): Promise<Applied> {
  if (patch === '') return { ok: true, tree: await mirror.treeOf(treeish) };
  return mirror.once(treeish, `apply ${patch}`, () => applyInIndex(mirror, treeish, patch));
}

function applyInIndex(mirror: Mirror, treeish: string, patch: string): Promise<Applied> {
  return withIndex(mirror, treeish, async (env) => {
    const result = await mirror.try(['apply', '--cached', '--whitespace=nowarn', '-'], { env, input: patch });
    if (result.exitCode !== 0) return { ok: false, reason: result.stderr };
    return { ok: true, tree: await mirror.value(['write-tree'], { env }) };
  });
}

/** The tree that `treeish` becomes with `files` laid over it. A file that exists keeps its mode; a new script runs. */
export async function overlay(mirror: Mirror, treeish: string, files: FrozenFile[]): Promise<string> {
  if (files.length === 0) return mirror.treeOf(treeish);
  return mirror.once(treeish, `overlay ${JSON.stringify(files)}`, () => overlayInIndex(mirror, treeish, files));
}

/** A file from a checkout has CRLF where the attributes put it, and a commit of it would not. */
async function asStored(
  mirror: Mirror,
  treeish: string,
  { path, content }: FrozenFile,
  env: Record<string, string>,
): Promise<string> {
  const said = await mirror.text(['check-attr', '--cached', '-z', 'text', 'eol', '--', path], { env });
  const [, , text, , , eol] = said.split('\0');
  const isText = text === 'set' || text === 'auto' || (text === 'unspecified' && eol !== 'unspecified');
  if (!isText || (await mirror.readFile(treeish, path))?.includes('\r\n')) return content;
  return content.replaceAll('\r\n', '\n');
}

/** Null for the tests of a source file that `treeish` does not have. */
async function contentOn(mirror: Mirror, treeish: string, { path, content, form }: FrozenFile): Promise<Buffer | null> {
  if (form !== 'tests') return Buffer.from(content, form);
  const source = await mirror.readFile(treeish, path);
  return source && Buffer.from(inlineTestsOf(path)?.insert(source.toString(), content) ?? source);
}

async function overlayInIndex(mirror: Mirror, treeish: string, files: FrozenFile[]): Promise<string> {
  return withIndex(mirror, treeish, async (env) => {
    // Read from the index, which spares each trial two git processes.
    const entries = async (): Promise<TreeEntry[]> =>
      indexEntries(await readFile(env.GIT_INDEX_FILE ?? ''), () => true);
    const modes = new Map((await entries()).map(({ path, mode }) => [path, mode]));
    let input = '';
    for (const file of files) {
      const { path, content } = file;
      const stored = content.includes('\r\n') ? await asStored(mirror, treeish, file, env) : content;
      const bytes = await contentOn(mirror, treeish, { ...file, content: stored });
      if (bytes === null) continue;
      const blob = await mirror.writeBlob(bytes);
      const executable = modes.has(path) ? modes.get(path) === '100755' : content.startsWith('#!');
      input += `${executable ? '100755' : '100644'} ${blob}\t${path}\0`;
    }
    await mirror.text(['update-index', '-z', '--add', '--replace', '--index-info'], { env, input });
    const tree = await mirror.value(['write-tree'], { env });
    mirror.rememberEntries(tree, await entries());
    return tree;
  });
}

/** The tree that `onto` becomes if it takes over each file that differs between `from` and `to`. */
export async function copyChanges(mirror: Mirror, from: string, to: string, onto: string): Promise<string> {
  if (from === to) return mirror.treeOf(onto);
  const changes = await mirror.text(['diff-tree', '-r', '-z', '--no-renames', from, to]);
  const input = changes.replace(/:\d+ (\d+) \w+ (\w+) \w\0([^\0]*)\0/g, '$1 $2\t$3\0');
  return withIndex(mirror, onto, async (env) => {
    await mirror.text(['update-index', '-z', '--add', '--replace', '--index-info'], { env, input });
    return mirror.value(['write-tree'], { env });
  });
}

export async function changedPaths(mirror: Mirror, from: string, to: string): Promise<string[]> {
  return splitNul(await mirror.text(['diff-tree', '-r', '-z', '--name-only', '--no-renames', from, to]));
}

/** A patch that `applyPatch` and `git apply` turn into exactly `to`, less the paths in `except`. */
export async function diffTrees(mirror: Mirror, from: string, to: string, except: string[] = []): Promise<string> {
  const excluded = except.map((path) => `:(exclude,literal)${path}`);
  const args = ['diff-tree', '-r', '-p', '--binary', '--no-renames', from, to, '--', ...excluded];
  const patch = await readDiff(mirror, args);
  if (isUtf8(patch) && !patch.includes(0)) return patch.toString();
  // Text in a legacy encoding would not survive as a string; git's binary form is plain ASCII.
  return withScratch(async (dir) => {
    await writeFile(join(dir, 'attributes'), '* -diff\n');
    return String(await readDiff(mirror, ['-c', `core.attributesFile=${join(dir, 'attributes')}`, ...args]));
  });
}
