import { shellQuote } from '../sandbox/shell-quote.ts';
import { ECOSYSTEMS } from './ecosystems.ts';
import { testLineOf } from './suite/detect.ts';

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

const NOT_THE_PRODUCT =
  /^(\..*|docs?|examples?|samples?|website|scripts|tools|tests?|vendor|third_party|node_modules)$/;

const chain = (lines: (string | null)[]): string | null => lines.filter(Boolean).join(' && ') || null;

async function commandsIn(source: Source, prefix: string, installed: Installed): Promise<Commands> {
  const paths = source.paths.flatMap((path) => (path.startsWith(prefix) ? [path.slice(prefix.length)] : []));
  const has = (path: string): boolean => paths.includes(path);
  const read = async (path: string): Promise<string> => (has(path) ? source.read(prefix + path) : '');
  const found = await Promise.all(ECOSYSTEMS.map((detect) => detect({ has, read }, installed)));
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
  for (const folder of [...folders].filter((name) => !NOT_THE_PRODUCT.test(name)).sort()) {
    const { setup, test } = await commandsIn(source, `${folder}/`, installed);
    const word = /^\w[\w.-]*$/.test(folder) ? folder : shellQuote(`./${folder}`);
    if (test) all.push({ setup: setup && `(cd ${word} && ${setup})`, test: `(cd ${word} && ${test})` });
  }
  return { setup: chain(all.map(({ setup }) => setup)), test: chain(all.map(({ test }) => test)) };
}
