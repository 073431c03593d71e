import { posix } from 'node:path';
import { simpleCommands } from '../domain/shell-words.ts';
import { isCodePath, isReproductionPath, isTestPath } from '../workspace/ecosystems/paths.ts';

/** A word as a path, less pytest's `::test`; and as a Python module, with or without a class and a test after it. */
function spellings(word: string): string[] {
  const parts = /^\w+(\.\w+)*$/.test(word) ? word.split('.') : [];
  const modules = parts.map((_, last) => `${parts.slice(0, last + 1).join('/')}.py`);
  return [posix.normalize(word.replace(/::.*/s, '')), ...modules];
}

/** The code files among `paths` that a command names. */
export function namedScripts(command: string, paths: string[]): string[] {
  const named = new Set(simpleCommands(command).flat().flatMap(spellings));
  return paths.filter((path) => named.has(path) && isCodePath(path));
}

/** Whether a script checks the product, as opposed to being the product. */
export function isCheck(path: string): boolean {
  return isTestPath(path) || isReproductionPath(path);
}
