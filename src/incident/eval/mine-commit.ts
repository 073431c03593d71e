import type { MinedBug, PassedOver } from '../../domain/eval/eval.ts';
import { truncate } from '../../domain/text.ts';
import { failuresIn } from '../../evidence/change-proof/judge-tests.ts';
import { missingCodeIn, newNames } from '../../evidence/change-proof/new-code.ts';
import { proveChange } from '../../evidence/change-proof/prove-change.ts';
import { type SplitChange, splitChange, testPathsOf } from '../../evidence/change-proof/split-change.ts';
import { canProtect, type SuiteRun, without } from '../../evidence/compare-tests.ts';
import { describeFailure } from '../../evidence/failure.ts';
import type { ProofContext } from '../../evidence/proof/baseline.ts';
import { orStalled, Stalled, withProofWorkspace } from '../../evidence/proof/proof-workspace.ts';
import { codeOf, isComment } from '../../evidence/proof/rules/rule.ts';
import { testCommand } from '../../evidence/run-suite.ts';
import { isCodePath } from '../../workspace/ecosystems/paths.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { linesOf } from '../../workspace/git/parse-diff.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { causeOf } from './cause.ts';
import { addedProductLines, showsAll, spoilersOf, symptomOf, tooManyTests } from './complaint.ts';
import { withHiddenTests } from './hidden-tests.ts';

export interface Mining {
  mined: MinedBug | PassedOver;
  /** False if the machine may be to blame, so that another try could end otherwise. */
  lasting: boolean;
}

const MOST_NAMES = 20;

export function messageOfCommit(mirror: Mirror, commit: string): Promise<string> {
  return mirror.value(['log', '-1', '--format=%B', commit]);
}

/** A word that the fix's code and its test files share, and that the parent has nowhere. */
export async function newNameIn(mirror: Mirror, { base, rest, testFiles }: SplitChange): Promise<string | null> {
  const wordsIn = (text: string): Set<string> => new Set(text.match(/[\p{L}_][\p{L}\d_]{3,}/gu));
  const code = rest
    .filter(({ path }) => isCodePath(path))
    .flatMap((file) => addedProductLines(file).filter((line) => !isComment(line, file.path)));
  const inTests = wordsIn(testFiles.map((file) => codeOf(linesOf(file, 'added'), file.path)).join('\n'));
  const fresh = newNames(rest);
  const shared = [...wordsIn(code.join('\n'))].filter((word) => fresh.has(word) && inTests.has(word));
  for (const word of shared.slice(0, MOST_NAMES)) {
    if ((await mirror.try(['grep', '-qiF', '-e', word, base, '--'])).exitCode === 1) return word;
  }
  return null;
}

/** Whether `commit` is a fix whose tests fail on `parent`. Two runs turn most commits down before the proof begins. */
export async function mine(
  workspaces: WorkspaceFactory,
  { commit, parent, named }: { commit: string; parent: string; named: boolean },
  context: ProofContext,
): Promise<Mining> {
  const { mirror, project } = workspaces;
  const message = await messageOfCommit(mirror, commit);
  const { subject } = await mirror.commitInfo(commit);
  const no = (reason: string, lasting = true): Mining => ({ mined: { commit, subject, reason }, lasting });

  const split = await splitChange(mirror, parent, commit);
  if (testPathsOf(split).length === 0) return no('It adds or alters no test.');
  const newName = await newNameIn(mirror, split);
  if (newName && !named) return no(`Its tests use "${newName}", which only the fix brings.`, false);
  const command = await testCommand(workspaces, parent);
  if (!command) return no('No test command is set or could be detected: give one with --test.', false);

  const testsTree = await withHiddenTests(mirror, split, parent);
  const runs = await orStalled(
    withProofWorkspace(workspaces, parent, context.signal, async (workspace): Promise<[SuiteRun, SuiteRun]> => {
      workspace.suiteMemo = context.memo;
      return [await workspace.test(split.tree, command), await workspace.test(testsTree, command)];
    }),
  );
  if (runs instanceof Stalled) return no(`${runs.message}. ${runs.remedy}`.trim(), false);
  const [after, before] = runs;
  if (!canProtect(after)) {
    return no(
      `\`${command.line}\` fails even with the fix (${truncate(describeFailure(after.run).line, 200)}).`,
      false,
    );
  }
  const mended = without(failuresIn(before), failuresIn(after));
  if (mended.length === 0) return no('No test of its own fails on its parent and passes with it.');
  if (!showsAll(mended) && !named) return no(tooManyTests(mended), false);
  const missing = missingCodeIn(before.run, after.run, newNames(split.rest));
  if (missing) return no(`Its tests need new code (${truncate(missing, 160)}).`);

  const proof = await proveChange(workspaces, { base: parent, head: commit, findUnneeded: false }, context);
  const { onBase, names } = proof.changedTests;
  const tests = names.filter((name) => mended.includes(name));
  if (onBase !== 'fail' || tests.length === 0) return no(proof.summary, proof.outcome !== 'unfinished');

  const symptom = symptomOf(split, before, tests, spoilersOf(split, message));
  const commands = { setup: project.setup ?? null, test: project.test ?? null };
  const cause = await causeOf(mirror, split);
  return { mined: { commit, parent, subject, ...commands, tests, symptom, newName, cause }, lasting: true };
}
