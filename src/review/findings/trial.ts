import { type RunResult, succeeded } from '../../domain/command.ts';
import type { Reproduction } from '../../domain/reproduction.ts';
import type { Finding, FindingReproduction } from '../../domain/review/finding.ts';
import type { Review, Trial } from '../../domain/review/review.ts';
import { excerpt, firstLine } from '../../domain/text.ts';
import { whyUnusable } from '../../evidence/failure.ts';
import { whyMisplaced } from '../../evidence/proof/confirm-reproduction.ts';
import { reproduce } from '../../evidence/reproduce.ts';
import { isCodePath, isGeneratedPath, isTestPath } from '../../workspace/ecosystems/paths.ts';
import { withoutLibraryFrames } from '../../workspace/ecosystems/test-output.ts';
import { changedPaths, overlay } from '../../workspace/git/trees.ts';
import { DEPENDENCY_FOLDERS } from '../../workspace/sandbox/dependencies.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import { repositoryOf, treeOf } from '../code.ts';
import type { ReviewContext } from '../context.ts';

type Script = Extract<Reproduction, { kind: 'command' }>;

const OUTPUT_LIMIT = 2000;
const unproven = (account: string): Trial => ({ proven: false, account });

export function scriptOf({ command, files }: FindingReproduction): Script {
  return {
    kind: 'command',
    author: 'model',
    command,
    files: Object.entries(files).map(([path, content]) => ({ path, content })),
  };
}

function outputPart(title: string, { exitCode, output }: RunResult): string {
  const shown = excerpt(withoutLibraryFrames(output), OUTPUT_LIMIT).trimEnd();
  return `${title} (exit code ${exitCode}):\n${shown || '(no output)'}`;
}

/** The run, or why there was none. */
export async function runOn(
  workspace: Workspace,
  commit: string,
  tree: string,
  script: Script,
  signal: AbortSignal,
): Promise<RunResult | string> {
  const { mirror } = workspace.workTree;
  const laid = await overlay(mirror, tree, script.files);
  await workspace.checkout(commit, laid);
  if (await workspace.setUp(signal)) return "It was not run: the project's setup fails.";
  const run = await reproduce(workspace, script, { signal });
  if (run.outcome !== 'exited') return run.outcome === 'refused' ? firstLine(run.output) : 'It ran out of time.';
  const known = new Set((await mirror.entries(tree)).map(({ path }) => path));
  const touched = await changedPaths(mirror, tree, await workspace.workTree.snapshot(DEPENDENCY_FOLDERS));
  const rewritten = touched.find(
    (path) => known.has(path) && isCodePath(path) && !isTestPath(path) && !isGeneratedPath(path),
  );
  return rewritten ? `It rewrites ${rewritten}, so what it runs is not the code under review.` : run;
}

async function tryOut(context: ReviewContext, review: Review, finding: Finding, script: Script): Promise<Trial> {
  const { id, scope } = review;
  const workspaces = await context.projects.workspaces(repositoryOf(review));
  const obstacle = whyMisplaced(script) ?? workspaces.sandbox.missing;
  if (obstacle !== null) return unproven(`It was not run. ${obstacle}`);
  const tree = await treeOf(context.store, workspaces.mirror, id, scope);
  return workspaces.use(async (workspace) => {
    const run = await runOn(workspace, scope.head, tree, script, context.signal);
    if (typeof run === 'string') return unproven(run);
    if (succeeded(run)) return unproven('It passed, so it does not show the fault.');
    const flaw = whyUnusable(script, run, `${finding.title}\n${finding.why}`);
    if (flaw) return unproven(flaw);
    const before = scope.base && (await runOn(workspace, scope.base, scope.base, script, context.signal));
    const after = outputPart('With the change', run);
    if (!before || typeof before === 'string') return { proven: true, account: `It failed.\n${after}` };
    const then = `${succeeded(before) ? 'passed' : 'failed'} before the change`;
    return { proven: true, account: `It failed, and ${then}.\n${after}\n${outputPart('Before it', before)}` };
  });
}

/** Runs the reproduction of the candidate with this number, in the sandbox. */
export async function tryReproduction(context: ReviewContext, id: string, number: number): Promise<void> {
  const { reviews, records, events } = context.store;
  const finding = (await records.get(id, 'review-sifted'))?.candidates[number - 1];
  if (!finding?.reproduction || (await records.get(id, 'review-trial', number))) return;
  const trial = await tryOut(context, await reviews.get(id), finding, scriptOf(finding.reproduction));
  const account = context.redact(trial.account);
  await records.put(id, 'review-trial', { ...trial, account }, number);
  await events.add(id, { actor: 'reproduction', text: `${finding.title}: ${firstLine(account)}` });
}
