import type { Command } from '../../domain/command.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import type { Mirror } from '../git/mirror.ts';
import { BY_RANK, ECOSYSTEMS, gather } from './ecosystems.ts';
import { isVendoredPath } from './paths.ts';

/** A repository's files. */
export interface Source {
  paths: string[];
  read(path: string): Promise<string>;
}

export interface Commands {
  setup: string | null;
  test: string | null;
}

type Installed = (program: string) => boolean;

const NOT_THE_PRODUCT = /^(\..*|docs?|examples?|samples?|website|scripts|tools|tests?)$/;

const chain = (lines: (string | null)[]): string | null => lines.filter(Boolean).join(' && ') || null;

const TESTS = BY_RANK.flatMap(({ checks = [], tests = [] }) => [
  ...checks.flatMap(([path, holds, kind, line]) => (kind === 'test' ? [[path, holds, line] as const] : [])),
  ...tests,
]);

async function testLineOf(paths: string[], read: (path: string) => Promise<string | null>): Promise<string | null> {
  for (const [path, holds, line] of TESTS) {
    const text = paths.includes(path) ? await read(path) : null;
    if (text !== null && holds.test(text)) return line;
  }
  return gather(({ guessTest }) => guessTest?.(paths) ?? undefined)[0] ?? null;
}

/** The test command that the manifests at `base` imply. A candidate's own manifests have no say. */
export async function detectTestCommand(mirror: Mirror, base: string): Promise<Command | null> {
  const paths = (await mirror.entries(base)).map(({ path }) => path);
  const line = await testLineOf(paths, async (path) => (await mirror.readFile(base, path))?.toString() ?? null);
  return line === null ? null : { line, author: 'repository' };
}

async function commandsIn(source: Source, prefix: string, installed: Installed): Promise<Commands> {
  const paths = source.paths.flatMap((path) => (path.startsWith(prefix) ? [path.slice(prefix.length)] : []));
  const has = (path: string): boolean => paths.includes(path);
  const read = async (path: string): Promise<string> => (has(path) ? source.read(prefix + path) : '');
  const found = await Promise.all(ECOSYSTEMS.map(({ setUp }) => setUp?.({ has, read }, installed) ?? null));
  const toolchains = found.filter((toolchain) => toolchain !== null);
  const usual = await testLineOf(paths, read);
  return {
    setup: chain(toolchains.map(({ setup }) => setup)),
    test: usual && toolchains.reduce((test, { adapt }) => adapt?.(test) ?? test, usual),
  };
}

/** What the manifests at the root imply or, if they imply no tests, those of each top-level folder too. */
export async function detectCommands(source: Source, installed: Installed): Promise<Commands> {
  const root = await commandsIn(source, '', installed);
  if (root.test) return root;
  const folders = new Set(source.paths.flatMap((path) => /^([^/]+)\//.exec(path)?.[1] ?? []));
  const all = [root];
  for (const folder of [...folders]
    .filter((name) => !NOT_THE_PRODUCT.test(name) && !isVendoredPath(`${name}/`))
    .sort()) {
    const { setup, test } = await commandsIn(source, `${folder}/`, installed);
    const word = /^\w[\w.-]*$/.test(folder) ? folder : shellQuote(`./${folder}`);
    if (test) all.push({ setup: setup && `(cd ${word} && ${setup})`, test: `(cd ${word} && ${test})` });
  }
  return { setup: chain(all.map(({ setup }) => setup)), test: chain(all.map(({ test }) => test)) };
}
