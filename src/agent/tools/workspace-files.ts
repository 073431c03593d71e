import { existsSync } from 'node:fs';
import { join } from 'node:path';
import picomatch from 'picomatch';
import { z } from 'zod';
import { UsageError } from '../../domain/errors.ts';
import { confine, isEnvPath, isGitPath } from '../../workspace/confine.ts';
import { type GitResult, splitNul } from '../../workspace/git/git.ts';
import type { WorkTree } from '../../workspace/git/work-tree.ts';
import type { ToolContext } from './tool.ts';

export const scopeInput = {
  path: z.string().optional().describe("A folder or file, from the repository's root. Default: everything."),
  glob: z.string().optional().describe('Only files that match, such as *.py or src/**/*.{ts,tsx}.'),
  include_ignored: z.boolean().optional().describe('Also files that git ignores, such as any installed dependencies.'),
};

type ScopeInput = z.output<z.ZodObject<typeof scopeInput>>;

/** The part of a workspace that a listing or a search covers. */
export interface Scope {
  root: string;
  /** From the root, and free of symlinks. */
  path: string;
  admits(file: string): boolean;
  git(args: string[]): Promise<GitResult>;
}

export async function openScope(input: ScopeInput, context: ToolContext): Promise<Scope> {
  const { workTree } = await context.workspace();
  const { absolute, relative: path } = await confine(workTree.root, input.path ?? '.');
  if (!existsSync(absolute)) {
    throw new UsageError(
      `There is no file or folder "${path}". To look for one, leave out path and put a pattern in glob.`,
    );
  }
  // The glob is matched here and not by git, which would follow a symlink at the start of one.
  const matches = globMatcher(input.glob, path);
  return {
    root: workTree.root,
    path,
    admits: (file) => !isEnvPath(file) && !isGitPath(file) && matches(file),
    git: (args) => gitOver(workTree, args, context.signal),
  };
}

export function pathsIn(result: GitResult): string[] {
  return splitNul(result.stdout.toString());
}

/** A glob may be written from the root or from the folder; one with no slash matches a name at any depth. */
function globMatcher(glob: string | undefined, folder: string): (file: string) => boolean {
  if (!glob) return () => true;
  const matches = picomatch(glob, { dot: true, basename: !glob.includes('/') });
  if (folder === '' || glob.startsWith('!')) return (file) => matches(file);
  return (file) => matches(file) || matches(file.slice(folder.length + 1));
}

/** Through the mirror and warroom's own index: the workspace's `.git` is not to be trusted. */
function gitOver({ mirror, root, dir }: WorkTree, args: string[], signal: AbortSignal): Promise<GitResult> {
  const env = { GIT_INDEX_FILE: join(dir, 'index') };
  return mirror.try([`--work-tree=${root}`, ...args], { cwd: root, env, signal, timeoutMs: 30_000 });
}
