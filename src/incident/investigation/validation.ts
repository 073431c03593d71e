import { listed, quoted, sections } from '../../agent/loop/template.ts';
import type { CaseFile } from '../../domain/case-file.ts';
import { type Attempt, heldAttempts, SIDES } from '../../domain/objection.ts';
import { frozenFiles } from '../../domain/reproduction.ts';
import { endingOf, type Side } from '../../domain/side-by-side.ts';
import { withoutLibraryFrames } from '../../workspace/ecosystems/test-output.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { diffTrees, overlay } from '../../workspace/git/trees.ts';

/** What the validator compares, each with the reproduction's files; nothing if there is no fix. */
export async function sidesOf(mirror: Mirror, { proof, regression }: CaseFile): Promise<Side[]> {
  if (!proof?.tree) return [];
  const unfixed = async (label: string, commit: string): Promise<Side> => {
    const tree = await overlay(mirror, commit, frozenFiles(proof.reproduction));
    return { label, commit, patch: await diffTrees(mirror, commit, tree) };
  };
  const parent = regression?.outcome === 'culprit' && (await mirror.find(`${regression.culprit.sha}^`));
  return [
    await unfixed(SIDES.base, proof.base),
    { label: SIDES.fix, commit: proof.base, patch: proof.diff },
    ...(parent ? [await unfixed(SIDES.parent, parent)] : []),
  ];
}

/** What this pass's doctors said to the flags that the proof raised. */
export function flagAnswersPart({ findings, proof }: CaseFile, pass: number): string {
  const answers = findings
    .filter((finding) => finding.pass === pass)
    .flatMap(({ id, flagAnswers = [] }) => flagAnswers.map((answer) => ({ id, ...answer })))
    .filter(({ rule }) => proof?.flags.some((flag) => flag.rule === rule))
    .map(({ id, rule, answer }) => `${rule}, from ${id}: ${answer}`);
  return answers.length === 0 ? '' : quoted('answers', listed("The doctors' answers to the flags:", answers));
}

function heldCheckPart({ check, runs, objection }: Attempt): string {
  const failure = runs.find(({ label }) => label === SIDES.fix);
  return sections(
    quoted('objection', `${objection?.claim} ${objection?.reason}`),
    quoted('command', check.command),
    ...check.files.map(({ path, content }) => `${path}:\n${quoted('file', content)}`),
    failure &&
      `With the rejected fix (${endingOf(failure)}):\n${quoted('output', withoutLibraryFrames(failure.output))}`,
  );
}

/** For a doctor: the checks that have stopped a fix. */
export function heldChecksPart({ passes }: CaseFile): string {
  const held = heldAttempts(passes);
  if (held.length === 0) return '';
  return sections(
    '## Checks that every fix must pass',
    'The validator wrote these, and the proof runs them. Their files are not in your workspace and do not ship, so cover their cases in a test of your own.',
    ...held.map(heldCheckPart),
  );
}
