import { indexInfo } from './index-file.ts';
import { lfsFilesOf } from './lfs.ts';
import type { Mirror } from './mirror.ts';
import { projectRepository, type Repository, submodulesOf } from './submodules.ts';
import { withIndex } from './trees.ts';

/** One repository's part of a checkout. Paths are from the project's root. */
export interface Part {
  mirror: Mirror;
  /** Empty for the project's own repository. */
  path: string;
  /** As `.gitmodules` has it. */
  name: string;
  url: string;
  commit: string;
}

export interface Missing {
  kind: 'submodule' | 'LFS file';
  path: string;
  reason: string;
}

/**
 * A tree as a recursive clone has it on disk: submodules are folders of files, and LFS files hold their content.
 * Since that is a tree too, git switches between two of them, and finds changes in one, as with any other.
 */
export interface FullTree {
  tree: string;
  /** Parents first. */
  submodules: Part[];
  lfsFiles: string[];
  missing: Missing[];
}

const MAX_NESTING = 8;

export function plainTree(tree: string): FullTree {
  return { tree, submodules: [], lfsFiles: [], missing: [] };
}

export function fullTree(mirror: Mirror, tree: string): Promise<FullTree> {
  // What was missing is looked for again after each fetch.
  return mirror.once(tree, `full ${mirror.fetches}`, async () => {
    const project = await mirror.once('0'.repeat(40), `repository ${mirror.fetches}`, () => projectRepository(mirror));
    return fill(project, tree, 0);
  });
}

async function fill(repository: Repository, tree: string, depth: number): Promise<FullTree> {
  const { mirror } = repository;
  const entries = await mirror.entries(tree);
  const lfs = await lfsFilesOf(repository, tree, entries);
  const full = plainTree(tree);
  full.lfsFiles.push(...lfs.found.map(({ path }) => path));
  full.missing.push(...lfs.missing.map((file): Missing => ({ kind: 'LFS file', ...file })));
  const folders = new Map<string, string>();
  for (const submodule of depth < MAX_NESTING ? await submodulesOf(repository, entries) : []) {
    const { path, name, commit } = submodule;
    if ('missing' in submodule) {
      full.missing.push({ kind: 'submodule', path, reason: submodule.missing });
      continue;
    }
    const own = submodule.repository;
    const inner = await own.mirror.once(commit, `full ${mirror.fetches}`, () => fill(own, commit, depth + 1));
    const below = <T extends { path: string }>(one: T): T => ({ ...one, path: `${path}/${one.path}` });
    full.submodules.push({ mirror: own.mirror, path, name, url: own.url, commit }, ...inner.submodules.map(below));
    full.lfsFiles.push(...inner.lfsFiles.map((file) => `${path}/${file}`));
    full.missing.push(...inner.missing.map(below));
    folders.set(path, inner.tree);
  }
  if (folders.size === 0 && lfs.found.length === 0) return full;
  full.tree = await withIndex(mirror, tree, async (env) => {
    const links = [...folders.keys()].map((path) => ({ mode: '0', blob: '0'.repeat(40), path }));
    await mirror.text(['update-index', '-z', '--index-info'], { env, input: indexInfo([...lfs.found, ...links]) });
    for (const [path, inner] of folders) await mirror.text(['read-tree', '-i', `--prefix=${path}/`, inner], { env });
    return mirror.value(['write-tree'], { env });
  });
  return full;
}

/** Those of `missing` that `base` does not lack too. A failure without them says nothing about a commit. */
export async function missingBeyond(mirror: Mirror, missing: Missing[], base: string): Promise<Missing[]> {
  if (missing.length === 0) return [];
  const usual = new Set((await fullTree(mirror, base)).missing.map(({ path }) => path));
  return missing.filter(({ path }) => !usual.has(path));
}

/** What a workspace lacks, with the remedy. */
export function describeMissing(missing: Missing[]): string {
  const remedies = {
    submodule:
      'run `git submodule update --init --recursive` in the checkout that `repo` names, or give warroom access to it',
    'LFS file': 'install git-lfs, and check that `git lfs fetch --all` works in a clone',
  };
  return Object.entries(remedies)
    .flatMap(([kind, remedy]) => {
      const [first, ...others] = missing.filter((one) => one.kind === kind);
      const more = others.length > 0 ? ` (and ${others.length} more)` : '';
      return first ? [`The ${kind} ${first.path}${more} is missing, as ${first.reason}: ${remedy}.`] : [];
    })
    .join(' ');
}
