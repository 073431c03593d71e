import { posix } from 'node:path';
import { seenFromDir } from '../domain/project-dir.ts';
import { simpleCommands } from '../domain/shell-words.ts';
import { gather } from '../workspace/ecosystems/ecosystems.ts';
import { isCodePath, isReproductionPath, isTestPath } from '../workspace/ecosystems/paths.ts';

/** A word as a path, less a `::test` after it, and as whatever else an ecosystem takes it for. */
function spellings(word: string): string[] {
  return [posix.normalize(word.replace(/::.*/s, '')), ...gather(({ filesNamedBy }) => filesNamedBy?.(word))];
}

/** The code files among `paths` that a command names, when it runs in `dir`. */
export function namedScripts(command: string, paths: string[], dir?: string): string[] {
  const named = new Set(simpleCommands(command).flat().flatMap(spellings));
  return paths.filter((path) => named.has(seenFromDir(path, dir)) && isCodePath(path));
}

/** Whether a script checks the product, as opposed to being the product. */
export function isCheck(path: string): boolean {
  return isTestPath(path) || isReproductionPath(path);
}
