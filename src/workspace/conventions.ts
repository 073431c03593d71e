import { posix } from 'node:path';
import type { Mirror } from './git/mirror.ts';

const FOR_AGENTS = /(^|\/)(AGENTS|CLAUDE)\.md$/;
const MOST_FILES = 8;

/** A commit's regular files. A link is left out, since it may lead anywhere. */
export async function regularFiles(mirror: Mirror, commit: string): Promise<string[]> {
  return (await mirror.entries(commit)).filter(({ mode }) => mode.startsWith('100')).map(({ path }) => path);
}

/** Whether `file` is at the root, or in a folder that holds one of `paths`. */
export function governs(file: string, paths: string[]): boolean {
  const folder = posix.dirname(file);
  return folder === '.' || paths.some((path) => path.startsWith(`${folder}/`));
}

/** The AGENTS.md and CLAUDE.md files among `known` that apply to `paths`, outermost first. */
export function agentInstructions(known: string[], paths: string[]): string[] {
  return known
    .filter((file) => FOR_AGENTS.test(file) && governs(file, paths))
    .sort((a, b) => a.length - b.length)
    .slice(0, MOST_FILES);
}
