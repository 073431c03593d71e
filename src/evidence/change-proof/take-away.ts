import type { Flag } from '../../domain/proof.ts';
import { filePattern, inlineTestsOf } from '../../workspace/ecosystems/ecosystems.ts';
import { isDocPath, isGeneratedPath, isUnreadablePath } from '../../workspace/ecosystems/paths.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { type FileDiff, textAfter, textBefore } from '../../workspace/git/parse-diff.ts';
import { overlay } from '../../workspace/git/trees.ts';
import { setPhase } from '../../workspace/progress.ts';
import type { Candidate } from '../proof/candidate.ts';
import { flagAt } from '../proof/rules/rule.ts';
import { type Part, partsOf, place, sortSpare, treeWithout } from '../proof/unneeded.ts';
import { type Disabled, withOtherValues, withoutFunctions } from './new-code.ts';
import { docLines } from './split-change.ts';

/** What the tests make of a tree that lacks something of the change. */
export interface Reaction {
  /** Empty if they all still pass. */
  failures: string[];
  /** They failed for want of code, which any test that names it would. */
  cannotLoad: boolean;
}

export interface Experiment {
  mirror: Mirror;
  candidate: Candidate;
  react(tree: string): Promise<Reaction>;
}

export interface TakenAway {
  /** The tests that failed, though they loaded, once something was gone. */
  failures: string[];
  unneeded: string[];
  flags: Flag[];
}

/** Of parts, and of new functions: each costs a run of the tests. */
const MOST_RUNS = 12;
const MOST_VALUES = 4;
const DECLARATION = filePattern('declaration');
const VERSION = /\d+(?:\.\d+)+(?:[-.+]?[a-z]+[.\d]*)?/gi;

function bumpsVersion({ edit }: Part): boolean {
  const masked = (kind: 'added' | 'removed'): string =>
    edit?.[kind].map(({ text }) => text.replace(VERSION, '')).join('\n') ?? '';
  return (
    masked('added') === masked('removed') &&
    masked('added')
      .split('\n')
      .every((line) => /version/i.test(line))
  );
}

/** The parts that can alter what the product does: no docs, tests, types or version. */
export function productParts(file: FileDiff): Part[] {
  const { path } = file;
  const after = textAfter(file);
  const [oldDocs, newDocs] = [docLines(path, textBefore(file)), docLines(path, after)];
  const inline = inlineTestsOf(path);
  const isInert = ({ edit }: Part): boolean => {
    if (edit === null) return false;
    if (inline && inline.product(textAfter(file, [edit])) === inline.product(after)) return true;
    return (
      edit.added.every(({ newLine }) => newDocs.has(newLine)) &&
      edit.removed.every(({ oldLine }) => oldDocs.has(oldLine))
    );
  };
  return partsOf(file).filter((part) => !isInert(part) && !bumpsVersion(part));
}

export function productFiles(files: FileDiff[]): FileDiff[] {
  const isUpkeep = (path: string): boolean => /(^|\/)(VERSION|\.\w*ignore|\.editorconfig|\.mailmap)$/.test(path);
  return files.filter(
    ({ path }) => !isDocPath(path) && !isUnreadablePath(path) && !DECLARATION.test(path) && !isUpkeep(path),
  );
}

/** The first choice that loads decides. Null if none does. */
async function reactTo(
  { mirror, candidate, react }: Experiment,
  { path, choices }: Disabled,
): Promise<string[] | null> {
  for (const content of choices) {
    const { failures, cannotLoad } = await react(await overlay(mirror, candidate.tree, [{ path, content }]));
    if (!cannotLoad) return failures;
  }
  return null;
}

/**
 * Runs the tests without each part of the change, and with each new function made to do nothing. `isEvidence` is for
 * tests that could not load on the base: values are changed too, until a failure that it accepts shows what they check.
 */
export async function takeAway(experiment: Experiment, isEvidence?: (failure: string) => boolean): Promise<TakenAway> {
  const files = productFiles(experiment.candidate.fix);
  const parts = files.flatMap(productParts);
  const byFile = files.map((file) => parts.filter((part) => part.file === file)).filter(({ length }) => length > 0);
  const groups = parts.length > MOST_RUNS ? byFile : parts.map((part) => [part]);
  const failures: string[] = [];
  const spare: Part[] = [];
  // Without its only part the change is the base, which has been run.
  for (const [index, group] of groups.length > 1 ? groups.slice(0, MOST_RUNS).entries() : []) {
    setPhase(`Proof: the tests without part ${index + 1} of ${Math.min(groups.length, MOST_RUNS)}`);
    const tree = await treeWithout(experiment, group);
    const reaction = tree === null ? null : await experiment.react(tree);
    if (reaction?.failures.length === 0) spare.push(...group);
    else if (reaction && !reaction.cannotLoad) failures.push(...reaction.failures);
  }

  const isSpare = ({ path, line }: Disabled): boolean =>
    spare.some(({ file, edit }) => file.path === path && (!edit || edit.added.some(({ newLine }) => newLine === line)));
  const source = files.filter(({ path }) => !isGeneratedPath(path));
  const functions = source.flatMap(withoutFunctions).filter((one) => !isSpare(one));
  const idle: Disabled[] = [];
  for (const [index, disabled] of functions.slice(0, MOST_RUNS).entries()) {
    setPhase(`Proof: the tests without new function ${index + 1} of ${Math.min(functions.length, MOST_RUNS)}`);
    const failed = await reactTo(experiment, disabled);
    if (failed?.length === 0) idle.push(disabled);
    failures.push(...(failed ?? []));
  }
  for (const disabled of isEvidence ? source.flatMap(withOtherValues).slice(0, MOST_VALUES) : []) {
    if (isEvidence && failures.some(isEvidence)) break;
    setPhase('Proof: the tests with another value in the new code');
    failures.push(...((await reactTo(experiment, disabled)) ?? []));
  }

  const at = ({ path, line }: Disabled): string => `${path}:${line}`;
  const { twins, others } = sortSpare(parts, spare);
  const untried = [...groups.slice(MOST_RUNS).flat().map(place), ...functions.slice(MOST_RUNS).map(at)];
  const rule = 'unneeded-change';
  return {
    failures: [...new Set(failures)],
    unneeded: [...spare.map(place), ...idle.map(at)],
    flags: [
      ...flagAt(
        rule,
        'review',
        others.map(place),
        'every test passes without this change. Add a test that needs it, or move it to a change of its own.',
      ),
      ...flagAt(
        rule,
        'review',
        idle.map(at),
        'every test passes when this new function does nothing. Add a test that checks what it does, or take it out.',
      ),
      ...flagAt(
        rule,
        'review',
        untried,
        'the change has too many parts to check that these are needed too. Read them, or prove the change in smaller pieces.',
      ),
      ...flagAt(
        'twin-change',
        'note',
        twins.map(place),
        'the same change as one that is tested, in a place that no test reaches.',
      ),
    ],
  };
}
