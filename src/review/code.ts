import { type Review, readsWholeFiles, type Scope } from '../domain/review/review.ts';
import { REVIEW_SIDES } from '../domain/review/trial.ts';
import type { Side } from '../domain/side-by-side.ts';
import type { RepoAtCommit } from '../services/projects.ts';
import { isEnvPath } from '../workspace/confine.ts';
import type { Mirror } from '../workspace/git/mirror.ts';
import { type FileDiff, parseDiff, splitDiff } from '../workspace/git/parse-diff.ts';
import { applyPatch, readDiff } from '../workspace/git/trees.ts';
import type { ReviewServices, ReviewStores } from './context.ts';
import type { Source } from './place.ts';

/** The code under review, as this worker has rebuilt it. */
export interface Code {
  mirror: Mirror;
  tree: string;
  /** As git prints it, less any `.env*` file. Files that are read whole appear as added. */
  diff: string;
  files: FileDiff[];
}

export const EMPTY_TREE = '4b825dc642cb6eb9a060e54bf8d69288fbee4904';
/** How reviewers are shown a change. */
export const DIFF_TREE = ['diff-tree', '-r', '-p', '-M', '-U8'];

export function repositoryOf({ id, project, scope }: Pick<Review, 'id' | 'project' | 'scope'>): RepoAtCommit {
  const own = scope.pull?.trusted === false ? { ...project, untrusted: true as const } : project;
  return { runId: id, project: own, base: scope.head };
}

export async function patchOf({ records }: ReviewStores, id: string, { patch }: Pick<Scope, 'patch'>): Promise<string> {
  const text = patch === null ? '' : await records.get(id, 'artifact', patch);
  if (text === undefined) throw new Error(`The store has lost the uncommitted changes of review ${id}.`);
  return text;
}

/** The versions that agents and reproductions compare. None where no code may run. */
export async function sidesOf(store: ReviewStores, { id, scope, runsCode }: Review): Promise<Side[]> {
  if (!runsCode) return [];
  const change = { label: REVIEW_SIDES.change, commit: scope.head, patch: await patchOf(store, id, scope) };
  return scope.base === null ? [change] : [{ label: REVIEW_SIDES.base, commit: scope.base }, change];
}

export async function treeOf(
  store: ReviewStores,
  mirror: Mirror,
  id: string,
  scope: Pick<Scope, 'head' | 'patch'>,
): Promise<string> {
  const applied = await applyPatch(mirror, scope.head, await patchOf(store, id, scope));
  if (!applied.ok) throw new Error(`The code of review ${id} cannot be rebuilt: ${applied.reason}`);
  return applied.tree;
}

export async function loadCode(
  { store, projects }: Pick<ReviewServices, 'store' | 'projects'>,
  review: Review,
): Promise<Code> {
  const { scope } = review;
  const mirror = await projects.mirrorAt(repositoryOf(review));
  const tree = await treeOf(store, mirror, review.id, scope);
  if (scope.paths?.length === 0) return { mirror, tree, diff: '', files: [] };
  // A change is narrowed afterwards, since a pathspec would hide where a renamed file came from.
  const only = readsWholeFiles(scope) ? (scope.paths ?? []).map((path) => `:(literal)${path}`) : [];
  const args = [...DIFF_TREE, scope.base ?? EMPTY_TREE, tree, '--', ...only];
  // What has been merged cannot be made smaller, and refusing it would hold the daily review there for good.
  const diff = String(await (scope.kind === 'daily' ? mirror.bytes(args) : readDiff(mirror, args)));
  const wanted = scope.paths && new Set(scope.paths);
  const parts = splitDiff(diff)
    .flatMap((text) => parseDiff(text).map((file) => ({ text, file })))
    .filter(({ file }) => wanted?.has(file.path) ?? true);
  const printable = parts.filter(({ file }) => !isEnvPath(file.path) && !isEnvPath(file.oldPath));
  return { mirror, tree, diff: printable.map(({ text }) => text).join(''), files: parts.map(({ file }) => file) };
}

/** Reads each file of the code under review at most once, redacted as reviewers saw it. */
export function sourceOf({ mirror, tree, files }: Code, { redact }: Pick<ReviewServices, 'redact'>): Source {
  const texts = new Map<string, Promise<string | null>>();
  const load = async (path: string): Promise<string | null> => {
    const bytes = path.includes('\0') ? null : await mirror.readFile(tree, path);
    return bytes && redact(bytes.toString());
  };
  const read = (path: string): Promise<string | null> => {
    const text = texts.get(path) ?? load(path);
    texts.set(path, text);
    return text;
  };
  return { files, read, redact };
}
