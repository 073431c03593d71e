import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { RunResult } from '../domain/command.ts';
import { isInDir } from '../domain/project-dir.ts';
import type { Mirror } from './git/mirror.ts';
import { refusal } from './sandbox/supervise.ts';

/** Whether a commit has the folder. In a submodule it is taken on trust, until the checkout shows. */
export async function hasDir(mirror: Mirror, commit: string, dir: string | undefined): Promise<boolean> {
  if (!dir) return true;
  const entries = await mirror.entries(commit);
  return entries.some(
    ({ path, mode }) => path.startsWith(`${dir}/`) || (!mode.startsWith('100') && isInDir(dir, path)),
  );
}

/** The result of any command in a checkout that lacks the project's folder; null if it is there. */
export function refuseWithoutDir(root: string, dir: string | undefined): RunResult | null {
  if (!dir || isFolder(join(root, dir))) return null;
  return refusal(`This commit has no folder ${dir}, where commands run: check the project's \`dir\`.`, false);
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
