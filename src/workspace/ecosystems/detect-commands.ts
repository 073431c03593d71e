import { posix } from 'node:path';
import type { Command } from '../../domain/command.ts';
import { seenFromDir } from '../../domain/project-dir.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import type { Folder, OuterFolder, SetUp } from './ecosystem.ts';
import { BY_RANK, ECOSYSTEMS, filePattern, gather } from './ecosystems.ts';
import { isVendoredPath } from './paths.ts';

/** What is needed of a mirror, whose own code depends on the ecosystems. */
interface CommitReader {
  entries(commit: string): Promise<{ path: string }[]>;
  readFile(commit: string, path: string): Promise<Buffer | null>;
}

/** A repository's files. */
export interface Source {
  paths: string[];
  read(path: string): Promise<string>;
}

export interface Commands {
  setup: string | null;
  test: string | null;
}

export type Installed = (program: string) => boolean;

const MANIFEST = filePattern('manifest');
const NOT_THE_PRODUCT = /^(\..*|docs?|examples?|samples?|website|scripts|tools|tests?)$/;

const chain = (lines: (string | null)[]): string | null => lines.filter(Boolean).join(' && ') || null;

const TESTS = BY_RANK.flatMap(({ checks = [], tests = [] }) => [
  ...checks.flatMap(([path, holds, kind, line]) => (kind === 'test' ? [[path, holds, line] as const] : [])),
  ...tests,
]);

async function testLineOf({ paths, read }: Source): Promise<string | null> {
  for (const [path, holds, line] of TESTS) {
    const text = paths.includes(path) ? await read(path) : null;
    if (text !== null && holds.test(text)) return line;
  }
  return gather(({ guessTest }) => guessTest?.(paths) ?? undefined)[0] ?? null;
}

/** The files of a commit. */
export async function sourceAt(mirror: CommitReader, commit: string): Promise<Source> {
  const paths = (await mirror.entries(commit)).map(({ path }) => path);
  return { paths, read: async (path) => (await mirror.readFile(commit, path))?.toString() ?? '' };
}

/** The files under `dir`, by their paths from there. */
export function sourceIn(source: Source, dir = ''): Source & Omit<Folder, 'above'> {
  const prefix = dir && `${dir}/`;
  const paths = source.paths.flatMap((path) => (path.startsWith(prefix) ? [path.slice(prefix.length)] : []));
  const has = (path: string): boolean => paths.includes(path);
  return { paths, has, read: async (path) => (has(path) ? source.read(prefix + path) : '') };
}

function foldersAbove(source: Source, dir: string): OuterFolder[] {
  const parts = dir === '' ? [] : dir.split('/');
  return parts
    .map((_, depth) => parts.slice(0, depth).join('/'))
    .reverse()
    .map((outer) => ({ ...sourceIn(source, outer), up: seenFromDir(outer, dir), down: seenFromDir(dir, outer) }));
}

/** The test command that the manifests in `dir` at `base` imply. A candidate's own manifests have no say. */
export async function detectTestCommand(mirror: CommitReader, base: string, dir?: string): Promise<Command | null> {
  const line = await testLineOf(sourceIn(await sourceAt(mirror, base), dir));
  return line === null ? null : { line, author: 'repository' };
}

/** The nearest folder, from `start` upwards, that has a manifest of its own. Empty for the root. */
export function packageAround({ paths }: Source, start: string): string {
  const packages = new Set(paths.filter((path) => MANIFEST.test(path)).map((path) => posix.dirname(path)));
  let dir = start || '.';
  while (dir !== '.' && !packages.has(dir)) dir = posix.dirname(dir);
  return dir === '.' ? '' : dir;
}

async function commandsIn(source: Source, dir: string, installed: Installed): Promise<Commands> {
  const folder = { ...sourceIn(source, dir), above: foldersAbove(source, dir) };
  const byPlatform = new Map<string, SetUp>();
  for (const { name, platform = name, setUp } of ECOSYSTEMS) {
    const found = byPlatform.has(platform) ? null : await setUp?.(folder, installed);
    if (found) byPlatform.set(platform, found);
  }
  const toolchains = [...byPlatform.values()];
  const usual = (await testLineOf(folder)) ?? toolchains.find(({ test }) => test)?.test ?? null;
  return {
    setup: chain(toolchains.map(({ setup }) => setup)),
    test: usual && toolchains.reduce((test, { adapt }) => adapt?.(test) ?? test, usual),
  };
}

/** What the manifests in `dir` imply or, if those at the root imply no tests, those of each top-level folder too. */
export async function detectCommands(source: Source, installed: Installed, dir = ''): Promise<Commands> {
  const root = await commandsIn(source, dir, installed);
  if (root.test || dir !== '') return root;
  const folders = new Set(source.paths.flatMap((path) => /^([^/]+)\//.exec(path)?.[1] ?? []));
  const all = [root];
  for (const folder of [...folders]
    .filter((name) => !NOT_THE_PRODUCT.test(name) && !isVendoredPath(`${name}/`))
    .sort()) {
    const { setup, test } = await commandsIn(source, folder, installed);
    const word = /^\w[\w.-]*$/.test(folder) ? folder : shellQuote(`./${folder}`);
    if (test) all.push({ setup: setup && `(cd ${word} && ${setup})`, test: `(cd ${word} && ${test})` });
  }
  return { setup: chain(all.map(({ setup }) => setup)), test: chain(all.map(({ test }) => test)) };
}
