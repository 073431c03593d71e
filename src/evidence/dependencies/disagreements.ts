import type { Flag } from '../../domain/proof.ts';
import { truncate } from '../../domain/text.ts';
import type { Declaration, Named } from '../../workspace/ecosystems/packages.ts';
import { admits } from '../../workspace/ecosystems/version-ranges.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { DependencyFiles, type DependencyGroup, folderOf, type Lock } from './dependency-files.ts';

interface Disagreement {
  text: string;
  /** False if the manifest lies below the lock file, and may be no member of its workspace. */
  certain: boolean;
}

const SHOWN = 3;

/** The manifests to which no other lock file is nearer. */
function manifestsOf(files: DependencyFiles, group: DependencyGroup, lock: Lock): string[] {
  const nearer = files.locks(group).filter(({ folder }) => folder.length > lock.folder.length);
  return files
    .manifests(group)
    .filter((path) => path.startsWith(lock.folder) && (lock.format.of?.test(path) ?? true))
    .filter((path) => !nearer.some(({ folder }) => path.startsWith(folder)));
}

function rangesThatDiffer(declared: Declaration[], recorded: Named[], manifest: string): string[] {
  const isRecorded = ({ name, range }: Declaration): boolean =>
    recorded.some((one) => one[0] === name && one[1] === range);
  return [
    ...declared.filter((one) => !isRecorded(one)).map(({ name, range }) => `does not record ${name} ${range}`),
    // A peer is recorded, although it is not declared like the others.
    ...recorded.filter(([name]) => !manifest.includes(`"${name}"`)).map(([name]) => `still asks for ${name}`),
  ];
}

async function disagreementsOf(files: DependencyFiles, group: DependencyGroup, lock: Lock): Promise<Disagreement[]> {
  const { format } = lock;
  const [text, locked] = [await files.text(lock.path), await files.locked([lock])];
  const found: Disagreement[] = [];
  for (const path of manifestsOf(files, group, lock)) {
    const folder = folderOf(path).slice(lock.folder.length, -1);
    const recorded = format.asks?.(text, folder);
    if (format.asks && !recorded && folder !== '') continue;
    const declared = await files.declared(group, path);
    const faults = recorded ? rangesThatDiffer(declared, recorded, await files.text(path)) : [];
    for (const one of declared) {
      const { name, range } = one;
      const versions = locked.get(name);
      if (versions && !versions.some((version) => admits(range, version, group.rules.bareVersion))) {
        faults.push(`has ${name} ${versions.at(-1)}, which is outside ${range.replace(/^, /, '')}`);
      } else if (format.knows ? !format.knows(text, one) : !versions && !format.partial) {
        faults.push(`has no entry for ${name} ${range.replace(/^, /, '')}`.trim());
      }
    }
    const certain = folder === '' || Boolean(recorded);
    found.push(...faults.map((fault) => ({ text: `${lock.path} ${fault} (${path})`, certain })));
  }
  return found;
}

async function keepsOldDigest(
  before: DependencyFiles,
  after: DependencyFiles,
  group: DependencyGroup,
  lock: Lock,
): Promise<boolean> {
  const stateOf = async (files: DependencyFiles): Promise<{ digest?: string; asked: string }> => {
    const beside = manifestsOf(files, group, lock).filter((path) => folderOf(path) === lock.folder);
    const declared = (await Promise.all(beside.map((path) => files.declared(group, path)))).flat();
    const asked = declared.map(({ name, range }) => `${name} ${range}`).sort();
    return { digest: lock.format.digest?.exec(await files.text(lock.path))?.[0], asked: asked.join() };
  };
  const [was, is] = [await stateOf(before), await stateOf(after)];
  return is.digest !== undefined && is.digest === was.digest && is.asked !== was.asked;
}

/** Where `after` has a manifest and its lock file out of step, and `before` did not. */
export async function newDisagreements(
  before: DependencyFiles,
  after: DependencyFiles,
  group: DependencyGroup,
): Promise<Disagreement[]> {
  const found: Disagreement[] = [];
  for (const lock of after.locks(group)) {
    const known = await disagreementsOf(before, group, lock).catch(() => []);
    const unreadable = [{ text: `${lock.path} cannot be read`, certain: true }];
    const now = await disagreementsOf(after, group, lock).catch(() => unreadable);
    const fresh = now.filter(({ text }) => !known.some((old) => old.text === text));
    if (fresh.length === 0 && (await keepsOldDigest(before, after, group, lock))) {
      fresh.push({ text: `${lock.path} has the digest of the old manifest`, certain: true });
    }
    found.push(...fresh);
  }
  return found;
}

/** Many set-ups install from such a pair without a word, and it then fails in the project's CI or deployment. */
export async function flagLocksOutOfStep(
  mirror: Mirror,
  base: string,
  tree: string,
  changed: string[],
): Promise<Flag[]> {
  const [before, after] = [await DependencyFiles.at(mirror, base), await DependencyFiles.at(mirror, tree)];
  const found: Disagreement[] = [];
  for (const group of after.groupsOf(changed)) found.push(...(await newDisagreements(before, after, group)));
  if (found.length === 0) return [];
  const places = found.slice(0, SHOWN).map(({ text }) => truncate(text, 200));
  const detail = `${places.join('; ')}. Change a manifest and its lock file together, with the package manager.`;
  return [{ rule: 'lock-out-of-step', level: found.some(({ certain }) => certain) ? 'refuse' : 'review', detail }];
}
