import { truncate } from '../../../domain/text.ts';
import type { Survey } from '../survey.ts';
import { type Clues, keepStrongest } from './signal.ts';

const PATH_LIKE = /[\p{L}\p{N}_@$~+./\\-]+/gu;
// A package's entry file goes by its folder's name.
const ENTRY_FILE = /(?:\/(?:index|__init__|mod))?\.\w+$/;

/** Files by the last two parts of the name under which they are imported: `shop/cart` for `src/shop/cart/index.ts`. */
function byModuleName(paths: string[]): Map<string, string[]> {
  const modules = new Map<string, string[]>();
  for (const path of paths) {
    const name = path.replace(ENTRY_FILE, '').split('/').slice(-2).join('/');
    const namesakes = modules.get(name) ?? [];
    if (namesakes.push(path) === 1) modules.set(name, namesakes);
  }
  return modules;
}

/** Paths, links to files and module names in the report, outside its stack traces. */
export function namedFileSignal({ report, files, paths }: Survey): Clues {
  const framed = new Set(report.frames.flatMap(({ file }) => paths.match(file)));
  const modules = byModuleName(files.filter(({ kind }) => kind === 'source').map(({ path }) => path));
  const clues: Clues = new Map();
  const add = (name: string, matches: string[], strength: number): void => {
    const why = (): string => `the report names ${truncate(name, 80)}`;
    for (const path of matches)
      if (!framed.has(path)) keepStrongest(clues, path, { strength: strength / matches.length, why });
  };
  for (const token of new Set(report.lines.flatMap((line) => line.match(PATH_LIKE) ?? []))) {
    const name = token.replace(/\.{1,3}$/, '');
    const parts = name.split(/[./\\]/);
    if (parts.length === 1) continue;
    const matches = paths.match(name);
    for (const path of matches) add(name.endsWith(path) ? path : name, [path], 1 / matches.length);
    if (matches.length > 0) continue;
    for (let end = 2; end <= parts.length; end++)
      add(name, modules.get(parts.slice(end - 2, end).join('/')) ?? [], 0.5);
  }
  return clues;
}
