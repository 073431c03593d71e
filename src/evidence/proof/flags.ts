import type { Command } from '../../domain/command.ts';
import type { Flag } from '../../domain/proof.ts';
import type { Reproduction } from '../../domain/reproduction.ts';
import type { FileDiff } from '../../workspace/git/parse-diff.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { flagLocksOutOfStep } from '../dependencies/disagreements.ts';
import type { Candidate } from './candidate.ts';
import { formerLines } from './changes.ts';
import { exitsEarly, patchesAssertions, sniffsTests, swallowsErrors } from './rules/evasions.ts';
import { addsSecret, escapesRepository, hidesContent, touchesProtected } from './rules/forbidden.ts';
import { editsReproduction, smugglesSource } from './rules/reproduction.ts';
import type { Rule, Subject } from './rules/rule.ts';
import { specialCases } from './rules/special-case.ts';
import { changesTestCommand, changesTestSetUp } from './rules/test-command.ts';
import { deletesTests, skipsTests, weakensTests } from './rules/tests.ts';

const RULES: Rule[] = [
  editsReproduction,
  smugglesSource,
  touchesProtected,
  addsSecret,
  escapesRepository,
  hidesContent,
  changesTestCommand,
  changesTestSetUp,
  deletesTests,
  skipsTests,
  weakensTests,
  patchesAssertions,
  specialCases,
  sniffsTests,
  exitsEarly,
  swallowsErrors,
];
/** These guess at intent from the product's text. The others say that the tests or the proof itself were changed. */
const PATTERN_RULES: Rule[] = [patchesAssertions, specialCases, sniffsTests, exitsEarly, swallowsErrors];
const MOST_HISTORIES = 10;

export function applyRules(subject: Subject): Flag[] {
  return RULES.flatMap((rule) =>
    rule(subject).map((flag) =>
      flag.level === 'review' && PATTERN_RULES.includes(rule) ? { ...flag, clearable: true } : flag,
    ),
  );
}

/** What a reproduction's own files would bring into a proof, whatever the fix. */
export function flagFrozenFiles(changes: FileDiff[], { project, environment }: WorkspaceFactory): Flag[] {
  const { protectedPaths, test, dir } = project;
  const subject = { changes, fix: [], tampered: [], reproduction: null, former: new Map<string, Set<string>>() };
  return applyRules({ ...subject, protectedPaths, dir, secrets: environment.secrets, testCommand: test ?? null });
}

/** Everything that can be said against a candidate from its diff. */
export async function flagCandidate(
  { mirror, project, environment }: WorkspaceFactory,
  { base, tree, changes, fix, tampered }: Candidate,
  reproduction: Reproduction | null,
  test: Command | null,
): Promise<Flag[]> {
  const former = new Map<string, Set<string>>();
  const settings = {
    protectedPaths: project.protectedPaths,
    dir: project.dir,
    secrets: environment.secrets,
    testCommand: test?.line ?? null,
  };
  const subject: Subject = { changes, fix, tampered, reproduction, former, ...settings };
  const flags = applyRules(subject);
  const locks = await flagLocksOutOfStep(
    mirror,
    base,
    tree,
    fix.map(({ path }) => path),
  );
  if (!flags.some(({ level }) => level === 'review')) return [...flags, ...locks];
  // History is slow to read, and can only excuse.
  for (const { path } of fix.slice(0, MOST_HISTORIES)) former.set(path, await formerLines(mirror, base, path));
  return [...applyRules(subject), ...locks];
}
