import { statSync } from 'node:fs';
import { isAbsolute, normalize } from 'node:path';
import type { Command } from '../../domain/command.ts';
import { simpleCommands } from '../../domain/shell-words.ts';
import { filePattern } from '../ecosystems/ecosystems.ts';
import { realPath } from './paths.ts';

const SCRIPT = filePattern('script');
const ALREADY_READABLE = /^\/(usr|s?bin|lib\d*|etc|opt)\//;

/**
 * The scripts that an operator's command names by their absolute paths, as in `sh /tmp/repro.sh`. Naming one is leave
 * to read it. Folders are left out: a command may as well mean to write there.
 */
export function outsideScripts({ line, author }: Command): string[] {
  if (author !== 'operator') return [];
  return simpleCommands(line)
    .flatMap((words) => words.filter((word, at) => at === 0 || (SCRIPT.test(word) && !words[at - 1]?.endsWith('>'))))
    .filter((word) => isAbsolute(word) && !ALREADY_READABLE.test(normalize(word)))
    .filter((path) => realPath(path) !== null && statSync(path).isFile());
}
