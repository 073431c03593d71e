import { truncate } from '../../../domain/text.ts';
import { filePattern } from '../../../workspace/ecosystems/ecosystems.ts';
import { isTestPath, nameUnderTest } from '../../../workspace/ecosystems/paths.ts';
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

/** A failing test's output may name nothing but the test, which is often named after the file that it tests. */
function addTested(clues: Clues, sources: string[]): void {
  const tests = new Map([...clues].filter(([path]) => isTestPath(path)).map((test) => [nameUnderTest(test[0]), test]));
  if (tests.size === 0) return;
  const named = sources.map((path) => ({ path, name: nameUnderTest(path) })).filter(({ name }) => tests.has(name));
  for (const [name, [test, { strength }]] of tests) {
    const tested = named.filter((source) => source.name === name);
    const why = (): string => `the report names its test, ${test}`;
    for (const { path } of tested) keepStrongest(clues, path, { strength: strength / tested.length, why });
  }
}

/** Paths, links to files and module names in the report, outside its stack traces. */
export async function namedFileSignal({ report, files, paths, pace }: Survey): Promise<Clues> {
  const sources = files.filter(({ kind }) => kind === 'source').map(({ path }) => path);
  const modules = byModuleName(sources);
  const names = new Map<string, number>();
  for (const [at, line] of report.lines.entries()) {
    for (const token of line.match(PATH_LIKE) ?? []) {
      const name = token.replace(/\.{1,3}$/, '');
      names.set(name, Math.max(names.get(name) ?? 0, report.weights[at] ?? 1));
    }
  }
  const clues: Clues = new Map();
  for (const [name, weight] of names) {
    if (!/[./\\]/.test(name)) continue;
    const matches = paths.match(name);
    for (const { path, likelihood } of matches.length > 0 ? matches : matchModules(modules, name)) {
      const why = (): string => `the report names ${name.endsWith(path) ? path : truncate(name, 80)}`;
      keepStrongest(clues, path, { strength: likelihood * weight, why });
    }
    await pace();
  }
  addTested(clues, sources);
  return clues;
}
