import { truncate } from '../../../domain/text.ts';
import { filePattern } from '../../../workspace/ecosystems/ecosystems.ts';
import type { PathMatch } from '../../traces/repository-paths.ts';
import type { Survey } from '../survey.ts';
import { type Clues, keepStrongest } from './signal.ts';

const PATH_LIKE = /[\p{L}\p{N}_@$~+./\\-]+/gu;
// Reports import many modules that are not at fault.
const MODULE_LIKELIHOOD = 0.5;
// A package's entry file goes by its folder's name.
const ENTRY_FILE = filePattern('packageEntry');

function withoutEnding(path: string): string {
  return ENTRY_FILE.test(path) ? path.replace(/(?:\/\w+)?\.\w+$/, '') : path.replace(/\.\w+$/, '');
}

/** Files by the last two parts of the name under which they are imported: `shop/cart` for `src/shop/cart/index.ts`. */
function byModuleName(paths: string[]): Map<string, string[]> {
  const modules = new Map<string, string[]>();
  for (const path of paths) {
    const name = withoutEnding(path).split('/').slice(-2).join('/');
    const namesakes = modules.get(name) ?? [];
    if (namesakes.push(path) === 1) modules.set(name, namesakes);
  }
  return modules;
}

/** The modules that any two neighbouring parts of `name` could mean, as in `shop.cart.total`. */
function matchModules(modules: Map<string, string[]>, name: string): PathMatch[] {
  return name.split(/[./\\]/).flatMap((part, at, parts) => {
    const paths = modules.get(`${parts[at - 1]}/${part}`) ?? [];
    return paths.map((path) => ({ path, likelihood: MODULE_LIKELIHOOD / paths.length }));
  });
}

/** Paths, links to files and module names in the report, outside its stack traces. */
export async function namedFileSignal({ report, files, paths, pace }: Survey): Promise<Clues> {
  const modules = byModuleName(files.filter(({ kind }) => kind === 'source').map(({ path }) => path));
  const names = report.lines.flatMap((line) => line.match(PATH_LIKE) ?? []);
  const clues: Clues = new Map();
  for (const name of new Set(names.map((token) => token.replace(/\.{1,3}$/, '')))) {
    if (!/[./\\]/.test(name)) continue;
    const matches = paths.match(name);
    for (const { path, likelihood } of matches.length > 0 ? matches : matchModules(modules, name)) {
      const why = (): string => `the report names ${name.endsWith(path) ? path : truncate(name, 80)}`;
      keepStrongest(clues, path, { strength: likelihood, why });
    }
    await pace();
  }
  return clues;
}

/** Frames in the repository; the nearer to the failure, the stronger. Frames of libraries and tests do not add distance. */
export async function traceSignal({ report, files, paths, pace }: Survey): Promise<Clues> {
  const source = new Set(files.filter(({ kind }) => kind === 'source').map(({ path }) => path));
  const clues: Clues = new Map();
  let nearer = new Set<string>();
  for (const { file, line, symbol, depth } of report.frames) {
    if (depth === 0) nearer = new Set();
    const matches = paths.match(file);
    const why = (): string => `in the stack trace at line ${line}${symbol ? `, in ${truncate(symbol, 60)}` : ''}`;
    for (const { path, likelihood } of matches) {
      keepStrongest(clues, path, { strength: likelihood / Math.sqrt(1 + nearer.size), why });
    }
    if (matches.some(({ path }) => source.has(path))) nearer.add(file);
    await pace();
  }
  return clues;
}
