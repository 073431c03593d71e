import { type Finding, isRegression, type RejectedFinding } from '../../domain/review/finding.ts';
import type { Sifted } from '../../domain/review/review.ts';
import type { Candidate } from '../../domain/review/settle.ts';
import { carriedProof } from '../../domain/review/trial.ts';
import { counted } from '../../domain/review/verdict.ts';
import { plural } from '../../domain/text.ts';
import type { FileDiff } from '../../workspace/git/parse-diff.ts';
import { sourceOf } from '../code.ts';
import type { ReviewServices, ReviewStores } from '../context.ts';
import { loadReviewWithCode } from '../load-review.ts';
import { mergeFindings } from '../merge/merge-findings.ts';
import { place, type Source } from '../place.ts';
import { type Earlier, followEarlier, matchEarlier } from './identity.ts';
import { isOfChange } from './track.ts';

/** What a regression of an earlier review brings to this one. */
function proofOf(before: Finding | undefined): Pick<Finding, 'earlierReproduction' | 'earlierEvidence'> | null {
  if (!before?.reproduction || !isRegression(before)) return null;
  return { earlierReproduction: before.reproduction, earlierEvidence: before.evidence };
}

/** Puts a finding whose quote is wrong on the line that it names, or else nowhere, so that its reproduction is run. */
export async function placeMisquoted(source: Source, claimed: Finding, reason: string): Promise<Finding> {
  const finding = { ...claimed, quote: '', replacement: null, misquoted: reason };
  const placed = await place(source, finding);
  return placed.ok ? placed.finding : { ...finding, path: '', line: 0, endLine: 0 };
}

/**
 * Reviewers overlook on one day what they saw on another, so silence resolves nothing while the code is still there.
 * Nor does a regression lose its proof by being reported again without it, or because its line was rewritten.
 */
export function candidatesOf(found: Finding[], certain: Finding[], earlier: Earlier[], files: FileDiff[]): Finding[] {
  const matches = matchEarlier([...certain, ...found], earlier);
  const repeated = found.map((finding) => ({ ...finding, ...proofOf(matches.get(finding)) }));
  const mentioned = new Set(matches.values());
  const unmentioned = earlier
    .filter(
      ({ finding, standing }) =>
        (standing || proofOf(finding)) && !mentioned.has(finding) && isOfChange(files, finding),
    )
    .map(({ finding, standing }) => ({ ...finding, ...proofOf(finding), ...(!standing && { replacement: null }) }));
  return [...repeated, ...unmentioned];
}

/** Drops what quotes no real code and cannot be run, and merges the rest. Returns how much is left to validate. */
export async function siftFindings(
  services: ReviewServices,
  id: string,
): Promise<{ candidates: number; trials: number[] }> {
  const { records, events } = services.store;
  const loaded = await loadReviewWithCode(services, id);
  const source = sourceOf(loaded.code, services);
  const contributions = (await records.values(id, 'review-contributions')).flat();
  const submissions = await records.values(id, 'review-submission');
  const certain = contributions.filter(({ kind }) => kind === 'check').flatMap(({ findings }) => findings);
  const claimed = [...submissions, ...contributions.filter(({ kind }) => kind !== 'check')].flatMap(
    ({ findings }) => findings,
  );

  const [real, misquoted, rejected]: [Finding[], Finding[], RejectedFinding[]] = [[], [], []];
  for (const finding of claimed) {
    const placed = await place(source, finding);
    if (placed.ok) real.push(placed.finding);
    else if (finding.reproduction && loaded.review.runsCode)
      misquoted.push(await placeMisquoted(source, finding, placed.reason));
    else rejected.push({ ...finding, reason: placed.reason });
  }
  const { findings, contradictions } = mergeFindings(real);
  const open = loaded.review.scope.kind === 'daily' ? [] : counted(loaded.background.earlier);
  const candidates = [
    ...candidatesOf(findings, certain, await followEarlier(source, open), source.files),
    ...misquoted,
  ];
  await records.put(id, 'review-sifted', { candidates, rejected, contradictions } satisfies Sifted);
  if (claimed.length > 0) {
    const text = `${plural(claimed.length, 'finding')} reported, ${candidates.length} to validate.`;
    await events.add(id, { actor: 'merge', text });
  }
  const trials = candidates.flatMap((one, index) => (one.reproduction || one.earlierReproduction ? [index + 1] : []));
  return { candidates: candidates.length, trials: loaded.review.runsCode ? trials : [] };
}

/** What sifting left, in the order of its numbers, with the trials and rulings so far. */
export async function loadCandidates({ records }: ReviewStores, id: string): Promise<Candidate[]> {
  const { candidates = [] } = (await records.get(id, 'review-sifted')) ?? {};
  const [trials, rulings] = [await records.all(id, 'review-trial'), await records.all(id, 'review-ruling')];
  return candidates.map((finding, index) => ({
    finding,
    trial: trials.get(`${index + 1}`) ?? carriedProof(finding),
    ruling: rulings.get(`${index + 1}`),
  }));
}
