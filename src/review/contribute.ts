import type { Contribution, Participant } from '../domain/review/finding.ts';
import type { Review, SecondOpinionName } from '../domain/review/review.ts';
import { plural } from '../domain/text.ts';
import { discoverChecks } from '../evidence/checks/discover-checks.ts';
import { checkContribution, withFailuresOfProof } from './checks/check-findings.ts';
import { runChecks } from './checks/run-checks.ts';
import { repositoryOf, treeOf } from './code.ts';
import type { ReviewContext, ReviewServices } from './context.ts';
import { loadReviewWithCode } from './load-review.ts';
import { resultInProof } from './proof/review-proof.ts';
import { askSecondOpinion } from './second-opinions/second-opinion.ts';

async function contribute(
  { store, redact }: ReviewServices,
  id: string,
  key: string,
  made: Contribution[],
): Promise<void> {
  await store.records.put(id, 'review-contributions', made, key);
  for (const { name, status, reason, findings } of made.filter(({ idle }) => !idle)) {
    const text = `${status === 'reviewed' ? plural(findings.length, 'finding') : status}. ${reason}`;
    await store.events.add(id, { actor: name, text: redact(text.trim()) });
  }
}

async function projectChecks(context: ReviewContext, review: Review): Promise<Contribution[]> {
  const { id, scope, runsCode } = review;
  const skipped = (reason: string): Contribution => ({
    name: 'project checks',
    kind: 'check',
    status: 'skipped',
    reason,
    findings: [],
  });
  if (!runsCode) return [skipped('No code is run in this review: pass --checks to run them.')];
  const workspaces = await context.projects.workspaces(repositoryOf(review));
  const checks = await discoverChecks(workspaces, scope.base ?? scope.head);
  const proof = await context.store.records.get(id, 'change-proof');
  if (checks.length === 0) {
    const failures = withFailuresOfProof([], proof).map(checkContribution);
    return failures.length > 0
      ? failures
      : [{ ...skipped('None was found in the CI files or the manifests.'), idle: true }];
  }
  await context.store.events.add(id, { actor: 'checks', text: `Running ${checks.map(({ name }) => name).join('; ')}` });
  const tree = await treeOf(context.store, workspaces.mirror, id, scope);
  const target = { base: scope.base, head: scope.head, tree };
  const known = checks.map((check) => proof && resultInProof(check, checks, proof));
  const ran = await runChecks(
    workspaces,
    checks.filter((_, index) => !known[index]),
    target,
    context.signal,
  );
  const results = checks.flatMap((check, index) => known[index] ?? ran.find(({ name }) => name === check.name) ?? []);
  return withFailuresOfProof(results, proof).map(checkContribution);
}

export async function runProjectChecks(context: ReviewContext, id: string): Promise<void> {
  if (await context.store.records.get(id, 'review-contributions', 'checks')) return;
  await contribute(context, id, 'checks', await projectChecks(context, await context.store.reviews.get(id)));
}

export async function hearSecondOpinion(context: ReviewContext, id: string, name: SecondOpinionName): Promise<void> {
  const { store, settings, signal } = context;
  if (await store.records.get(id, 'review-contributions', name)) return;
  const { code, plan } = await loadReviewWithCode(context, id);
  const readable = new Set(plan.packets.flat());
  const files = code.files.filter(({ path }) => readable.has(path));
  const request = { mirror: code.mirror, head: code.tree, files, env: settings.env, redact: context.redact, signal };
  await contribute(context, id, name, [await askSecondOpinion(name, request)]);
}

/** A step that gave up is one failed participant; the others' work still stands. */
export function recordDropout(
  services: ReviewServices,
  id: string,
  dropout: Omit<Participant, 'status'>,
): Promise<void> {
  return contribute(services, id, `${dropout.name} failed`, [{ ...dropout, status: 'failed', findings: [] }]);
}
