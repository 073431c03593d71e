import type { BrowserStep } from './browser-steps.ts';
import type { Author, RunResult } from './command.ts';
import type { TestRef } from './failing-tests.ts';

export interface FrozenFile {
  path: string;
  content: string;
  /** `base64`: the content is a binary file. `tests`: it is only tests, to be put into the source file at `path`. */
  form?: 'base64' | 'tests';
}

/** The file for a reader. */
export function textOf({ content, form }: FrozenFile): string {
  return form === 'base64' ? '(binary)' : content;
}

/** A check that fails while the bug is present and passes once it is gone. Frozen: no candidate fix can change it. */
export type Reproduction =
  | {
      kind: 'command';
      author: Author;
      command: string;
      /** Laid over every tree that the command runs on, and shipped with the fix. */
      files: FrozenFile[];
      /** Where given, these tests decide in place of the exit code: all have to run and pass. */
      tests?: TestRef[];
      /** Sentences on the uncommitted files that could matter and were not taken along. */
      leftOut?: string[];
    }
  | { kind: 'browser'; author: Author; steps: BrowserStep[] };

export interface ReproductionRun extends RunResult {
  /** The page as a browser reproduction left it: a PNG in base64. */
  screenshot?: string;
}

export function frozenFiles(reproduction: Reproduction | null): FrozenFile[] {
  return reproduction?.kind === 'command' ? reproduction.files : [];
}

/** The reproduction as a person would repeat it: the command, or one browser step a line. */
export function describeReproduction(reproduction: Reproduction): string {
  if (reproduction.kind === 'command') return reproduction.command;
  return reproduction.steps
    .map(({ action, ...rest }) => [action, ...Object.values(rest).map((value) => JSON.stringify(value))].join(' '))
    .join('\n');
}

/** The paths that no fix may change. A source file that only holds frozen tests is not one. */
export function frozenPaths(files: FrozenFile[]): string[] {
  return files.filter(({ form }) => form !== 'tests').map(({ path }) => path);
}
