import { posix } from 'node:path';
import { type FrozenFile, textOf } from '../../domain/reproduction.ts';
import { isCodePath } from '../../workspace/ecosystems/paths.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { EnvironmentFault } from '../faults/environment-fault.ts';
import { sameLanguage, stemOf } from './loads.ts';
import { SOURCE_FOLDER } from './own-files.ts';
import { freezeFile } from './repository.ts';

/** A reproduction's command, and the files that are known to be its own. */
export interface Readers {
  command: string;
  files: FrozenFile[];
}

const FOLDER_LIMIT = 50;

/**
 * The commit that has `path` as a check first knew it. A change counts only if it came with one to the `checks`: any
 * other may be the bug, which must not go back to commits that never had it. Null if the file had another name before.
 */
export async function versionBeforeAnyBug(
  mirror: Mirror,
  base: string,
  path: string,
  checks: string[],
): Promise<string | null> {
  const log = async (paths: string[], ...filter: string[]): Promise<string[]> => {
    const args = ['log', '--format=%H', '-s', ...filter, base, '--', ...paths.map((one) => `:(literal)${one}`)];
    return (await mirror.text(args)).split('\n').filter(Boolean);
  };
  const [first = null, ...changes] = (await log([path])).reverse();
  if ((await log([path], '--follow', '--diff-filter=R')).length > 0) return null;
  const withChecks = changes.length > 0 && checks.length > 0 ? await log(checks, '--diff-filter=M') : [];
  const alone = changes.findIndex((commit) => !withChecks.includes(commit));
  return alone === -1 ? base : (changes[alone - 1] ?? first);
}

/** Whether `name`, as a run spelt what it missed, is the file `path` or a folder that holds it. */
function isMeant(name: string, path: string): boolean {
  const tail = `/${name.replace(/^(\.{0,2}\/)+|\/$/g, '')}`;
  const spellings = [path, posix.join(posix.dirname(path), stemOf(path)), posix.dirname(path)];
  return spellings.some((one) => tail.endsWith(`/${one}`) || `/${one}`.endsWith(tail));
}

/** Code in a check's own language is the product, unless it lies beside the check in a folder apart. */
function mayBeInput(path: string, { files }: Readers): boolean {
  if (!isCodePath(path)) return true;
  const folder = posix.dirname(path);
  const isApart = folder !== '.' && !SOURCE_FOLDER.test(path);
  const beside = files.some((file) => posix.dirname(file.path) === folder);
  return (isApart && beside) || (files.length > 0 && !files.some((file) => sameLanguage(file.path, path)));
}

/**
 * What to add to `tree`, on which the reproduction failed for want of a file that it names and that the base has.
 * Nothing but such a run tells a check's data from a file whose very presence is the bug.
 */
export async function missingInputs(
  mirror: Mirror,
  { base, tree }: { base: string; tree: string },
  { kind, name }: EnvironmentFault,
  readers: Readers,
): Promise<FrozenFile[]> {
  if (!name || !['file', 'package', 'tests'].includes(kind)) return [];
  const texts = [readers.command, ...readers.files.map(textOf)];
  if (!texts.some((text) => text.includes(stemOf(name)))) return [];
  const present = new Set((await mirror.entries(tree)).map(({ path }) => path));
  const absent = (await mirror.entries(base)).filter(({ path, mode }) => mode.startsWith('100') && !present.has(path));
  const wanted = absent.map(({ path }) => path).filter((path) => isMeant(name, path) && mayBeInput(path, readers));
  if (wanted.length > FOLDER_LIMIT) return [];
  const checks = readers.files.map(({ path }) => path);
  const inputs: FrozenFile[] = [];
  for (const path of wanted) {
    const commit = await mirror.once(base, `input ${JSON.stringify([path, checks])}`, () =>
      versionBeforeAnyBug(mirror, base, path, checks),
    );
    const bytes = commit && (await mirror.readFile(commit, path));
    if (bytes) inputs.push(freezeFile(path, bytes));
  }
  return inputs;
}
