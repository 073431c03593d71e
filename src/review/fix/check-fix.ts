import { sections } from '../../agent/loop/template.ts';
import { succeeded } from '../../domain/command.ts';
import type { FindingReproduction } from '../../domain/review/finding.ts';
import type { FixAttempt, FixCheck, FixPass } from '../../domain/review/fix.ts';
import { excerpt, firstLine } from '../../domain/text.ts';
import { discoverChecks } from '../../evidence/checks/discover-checks.ts';
import { withSideBySide } from '../../evidence/side-by-side.ts';
import { diffTrees } from '../../workspace/git/trees.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { type CheckTarget, runChecks } from '../checks/run-checks.ts';
import type { ReviewContext, ReviewServices } from '../context.ts';
import { checkOf } from '../findings/trial.ts';
import { attemptOf, type Fix, loadFix, treeWith, workspacesOf } from './load-fix.ts';

const OUTPUT_LIMIT = 4000;

/** The reviewer's files are laid over the fix, so the fixer has no say in what is run. */
async function rerun(
  workspaces: WorkspaceFactory,
  { head, tree }: Required<CheckTarget>,
  reproduction: FindingReproduction,
  signal: AbortSignal,
): Promise<Omit<FixCheck, 'name'>> {
  const side = { label: 'fix', commit: head, patch: await diffTrees(workspaces.mirror, head, tree) };
  const check = checkOf(reproduction, workspaces.project.commandMinutes);
  const [run] = await withSideBySide(workspaces, [side], (sandbox) => sandbox.run(check, signal));
  if (!run || run.outcome === 'refused') return { status: 'skipped', reason: firstLine(run?.output ?? ''), output: '' };
  const [rewritten] = run.rewritten ?? [];
  if (rewritten) return { status: 'skipped', reason: `It rewrites ${rewritten}.`, output: '' };
  if (succeeded(run)) return { status: 'passed', reason: '', output: '' };
  return { status: 'failed', reason: 'It still fails.', output: excerpt(run.output, OUTPUT_LIMIT) };
}

async function runAll(context: ReviewContext, fix: Fix, { diff, resolutions }: FixAttempt): Promise<FixCheck[]> {
  const { signal, redact } = context;
  const { head, base } = fix.review.scope;
  const workspaces = await workspacesOf(context, fix);
  const target = { base: base ?? head, head, tree: await treeWith(context, fix, diff) };
  const checks: FixCheck[] = await runChecks(workspaces, await discoverChecks(workspaces, target.base), target, signal);
  for (const { number, proven, reproduction } of fix.findings) {
    const fixed = resolutions.some((one) => one.number === number && one.outcome === 'fixed');
    if (!fixed || !proven || !reproduction) continue;
    const result = await rerun(workspaces, target, reproduction, signal);
    checks.push({ name: `reproduction of finding ${number}`, ...result });
  }
  return checks.map(({ name, status, reason, output }) => ({ name, status, reason, output: redact(output) }));
}

/** Runs the project's checks on an attempt, and the reproductions of what it calls fixed. False if one fails. */
export async function checkFix(context: ReviewContext, at: FixPass): Promise<boolean> {
  const { store } = context;
  const { id, pass } = at;
  const attempt = await attemptOf(store, at);
  const checks = attempt.diff === '' ? [] : await runAll(context, await loadFix(store, id), attempt);
  await store.records.put(id, 'fix-checks', checks, pass);
  for (const { name, status } of checks)
    await store.events.add(id, { actor: 'checks', text: `${name}: ${status}.`, occasion: pass });
  const objections = checks
    .filter(({ status }) => status === 'failed')
    .map(({ name, reason, output }) => sections(`The check "${name}" fails. ${reason}`, output));
  if (objections.length > 0) await store.records.put(id, 'fix-objections', objections, pass);
  return objections.length === 0;
}

export async function isFixAccepted({ store }: ReviewServices, { id, pass }: FixPass): Promise<boolean> {
  return (await store.records.get(id, 'fix-objections', pass))?.length === 0;
}
