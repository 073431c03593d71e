import type { Flag } from '../../domain/proof.ts';
import type { Reproduction, ReproductionRun } from '../../domain/reproduction.ts';
import { isGeneratedPath, isProductPath, isUnreadablePath } from '../../workspace/ecosystems/paths.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { type Edit, editsOf, type FileDiff, textAfter } from '../../workspace/git/parse-diff.ts';
import { overlay } from '../../workspace/git/trees.ts';
import { regressions } from '../compare-tests.ts';
import { DependencyFiles } from '../dependencies/dependency-files.ts';
import type { Candidate } from './candidate.ts';
import { restorePaths } from './changes.ts';
import { passesOn } from './check-reproduction.ts';
import type { Suite } from './check-tests.ts';
import { orStalled, type ProofWorkspace, Stalled } from './proof-workspace.ts';
import { isComment, listed } from './rules/rule.ts';
import { areTwins, onlyMovesSpace } from './twins.ts';

/** One edit of a file, or the whole change of a file that cannot be taken apart. */
export interface Part {
  file: FileDiff;
  edit: Edit | null;
  /** The manifests, lock files and vendored packages that stand or fall with it. */
  together?: string[];
}

export interface Experiment {
  mirror: Mirror;
  workspace: ProofWorkspace;
  candidate: Candidate;
  reproduction: Reproduction;
  /** Its run on the base. */
  before: ReproductionRun;
  yardstick: Suite | null;
  /** The passes in a row that show a part to be needless. */
  times?: number;
  /** A part that only a validator's check calls for is needed too. */
  failsHeldChecks(tree: string): Promise<boolean>;
}

const MOST_PARTS = 12;
const MOST_SUITE_RUNS = 3;
const IMPORT = /^\s*(import [\w{*"]|from \S+ import |use [\w:{}, ]+;$|(const|let|var) [^=]+= require\([^()]*\);?$)/;

function lines({ added, removed }: Edit): string[] {
  return [...added, ...removed].map(({ text }) => text).filter((text) => text.trim() !== '');
}

export function partsOf(file: FileDiff): Part[] {
  const divisible = file.status === 'modified' && file.hunks.length > 0 && !textAfter(file).includes('\uFFFD');
  if (!divisible) return [{ file, edit: null }];
  return editsOf(file)
    .filter((edit) => !onlyMovesSpace(edit) && !lines(edit).every((text) => isComment(text, file.path)))
    .map((edit) => ({ file, edit }));
}

export function place({ file, edit }: Part): string {
  return edit ? `${file.path}:${edit.line}` : file.path;
}

export async function treeWithout(
  { mirror, candidate }: Pick<Experiment, 'mirror' | 'candidate'>,
  parts: Part[],
): Promise<string | null> {
  const whole = parts.filter(({ edit }) => edit === null).flatMap(({ file, together }) => together ?? file.path);
  const edits = parts.flatMap(({ edit }) => edit ?? []);
  const edited = new Set(parts.filter(({ edit }) => edit !== null).map(({ file }) => file));
  const files = [...edited].map((file) => ({ path: file.path, content: textAfter(file, edits) }));
  const tree = await restorePaths(mirror, candidate.base, candidate.tree, whole);
  return tree && overlay(mirror, tree, files);
}

/** Drops parts one by one while the reproduction passes; a second sweep frees what only a dropped part used. */
async function spareParts(experiment: Experiment, parts: Part[]): Promise<Part[]> {
  const { workspace, reproduction, before, times } = experiment;
  const spare: Part[] = [];
  const sweep = async (among: Part[]): Promise<void> => {
    for (const part of among) {
      if (spare.length === parts.length - 1) return;
      const tree = await treeWithout(experiment, [...spare, part]);
      if (tree && (await passesOn(workspace, tree, reproduction, before, times))) spare.push(part);
    }
  };
  await sweep(parts);
  const last = spare.at(-1);
  if (last) await sweep(parts.slice(0, parts.indexOf(last)).filter((part) => !spare.includes(part)));
  return spare;
}

async function testsMiss(experiment: Experiment, parts: Part[]): Promise<boolean> {
  const { workspace, yardstick } = experiment;
  const tree = await treeWithout(experiment, parts);
  if (tree && (await experiment.failsHeldChecks(tree))) return true;
  if (!tree || !yardstick) return false;
  const run = await orStalled(workspace.test(tree, yardstick.command));
  return run instanceof Stalled || regressions(yardstick.before, run).length > 0;
}

/** Those of `parts` that no test misses. Past the limit on runs, a part counts as unneeded. */
async function untested(experiment: Experiment, parts: Part[]): Promise<Part[]> {
  if (parts.length === 0 || !(await testsMiss(experiment, parts))) return parts;
  if (parts.length === 1) return [];
  const left = parts.slice(MOST_SUITE_RUNS);
  for (const part of parts.slice(0, MOST_SUITE_RUNS)) if (!(await testsMiss(experiment, [part]))) left.push(part);
  return left;
}

/** Tells the spare parts that repeat a needed one, with their imports, from the others. */
export function sortSpare(parts: Part[], spare: Part[]): { twins: Part[]; others: Part[] } {
  const needed = parts.filter((part) => !spare.includes(part)).flatMap(({ edit }) => edit ?? []);
  const twins = spare.filter(({ edit }) => edit && needed.some((other) => areTwins(edit, other)));
  const forTwins = ({ file, edit }: Part): boolean =>
    edit !== null && twins.some((twin) => twin.file === file) && lines(edit).every((text) => IMPORT.test(text));
  const others = spare.filter((part) => !twins.includes(part) && !forTwins(part));
  return { twins, others };
}

function flag(level: Flag['level'], parts: Part[], what: string, rule = 'unneeded-change'): Flag[] {
  return parts.length === 0 ? [] : [{ rule, level, detail: `${listed(parts.map(place))}: ${what}` }];
}

/** One part for each manifest that changes along with its lock file. */
async function dependencyParts({ mirror, candidate }: Experiment): Promise<Part[]> {
  const files = await DependencyFiles.at(mirror, candidate.tree);
  return files.groupsOf(candidate.fix.map(({ path }) => path)).flatMap((group) => {
    const own = candidate.fix.filter(({ path }) => files.holds(group, path));
    const file = own.find(({ path }) => files.isManifest(group, path)) ?? own[0];
    const isAlone = own.length === 1 && file !== undefined && files.isManifest(group, file.path);
    return file && !isAlone ? [{ file, edit: null, together: own.map(({ path }) => path) }] : [];
  });
}

/** Finds, by running without them, the parts of a fix that the proof says nothing about. */
export async function flagUnneeded(experiment: Experiment): Promise<Flag[]> {
  const grouped = await dependencyParts(experiment);
  const taken = new Set(grouped.flatMap(({ together = [] }) => together));
  const files = experiment.candidate.fix.filter(
    ({ path }) => isProductPath(path) && !isUnreadablePath(path) && !taken.has(path),
  );
  // Built files come first, so that the source is what remains when either would do.
  const parts = files
    .sort((a, b) => Number(isGeneratedPath(b.path)) - Number(isGeneratedPath(a.path)))
    .flatMap(partsOf)
    .concat(grouped);
  if (parts.length > MOST_PARTS) {
    return flag(
      'review',
      parts,
      `the fix changes ${parts.length} places, too many to check that each is needed. Read the diff for changes that the bug does not call for.`,
    );
  }
  const { twins, others } = sortSpare(parts, await spareParts(experiment, parts));
  return [
    ...flag(
      'review',
      await untested(experiment, others),
      'the reproduction and the tests pass without this change, so no run shows that it is right. Read it: keep it if the fix needs it, best with a test, or else take it out.',
    ),
    ...flag(
      'note',
      twins,
      'the same change as the fix, in a place that no test needs. It may be right there too.',
      'twin-change',
    ),
  ];
}
