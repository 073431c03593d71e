import { type CaseFile, type Finding, REGRESSION_DOCTOR, type Synthesis } from '../../domain/case-file.ts';
import { shortSha } from '../../domain/text.ts';
import { pathsIn } from '../../render/facts.ts';
import { loadCaseFile, type PassRef } from '../case-file.ts';
import type { IncidentContext } from '../context.ts';

type Case = Pick<CaseFile, 'findings' | 'passes' | 'regression'>;

const SURENESS = ['high', 'medium', 'low'];

/** A finding without a checked quote is a guess. */
function ofDoctors({ findings }: Case, pass: number): Finding[] {
  return findings.filter((one) => one.pass === pass && one.doctor !== REGRESSION_DOCTOR && one.evidence.length > 0);
}

/** The finding whose fix was tried alone. What became of a combined fix says nothing of its parts. */
function soleFix(synthesis: Synthesis | null | undefined): string | null {
  return synthesis && !synthesis.combined ? synthesis.sources.fix : null;
}

/** The regression doctor's finding, whichever pass it came in, unless it has been rejected. */
function ofHistory({ findings, passes, regression }: Case, pass: number): Finding | undefined {
  const finding = findings.findLast(({ doctor }) => doctor === REGRESSION_DOCTOR);
  if (!finding || regression?.outcome !== 'culprit' || passes[pass - 1]?.revision) return undefined;
  const rejected = passes
    .filter(({ judgement }) => judgement?.verdict === 'rejected')
    .map(({ synthesis }) => findings.find(({ id }) => id === soleFix(synthesis)));
  return rejected.some((other) => other?.patch === finding.patch) ? undefined : finding;
}

function reversalBreaksTests({ regression }: Case): boolean {
  return regression?.outcome === 'culprit' && Boolean(regression.revert?.brokenTests?.length);
}

/** The findings that a pass has to choose from, best first. History counts beside a doctor only with a rival fix. */
export function contenders(file: Case, pass: number): Finding[] {
  const doctors = ofDoctors(file, pass);
  const history = ofHistory(file, pass);
  if (doctors.length === 0) return history && (history.patch || pass === 1) ? [history] : [];
  const outdone = doctors.some(({ patch }) => patch && (patch === history?.patch || reversalBreaksTests(file)));
  const ranked = doctors.toSorted((a, b) => SURENESS.indexOf(a.confidence) - SURENESS.indexOf(b.confidence));
  return [...ranked, ...(history?.patch && !outdone ? [history] : [])].sort(
    (a, b) => Number(b.patch !== null) - Number(a.patch !== null),
  );
}

export async function countFindings({ store }: IncidentContext, { incidentId, pass }: PassRef): Promise<number> {
  return contenders(await loadCaseFile(store, incidentId), pass).length;
}

export async function hasUsableFinding(context: IncidentContext, ref: PassRef): Promise<boolean> {
  return (await countFindings(context, ref)) > 0;
}

export async function hasDoctorsFix({ store }: IncidentContext, { incidentId, pass }: PassRef): Promise<boolean> {
  return ofDoctors(await loadCaseFile(store, incidentId), pass).some(({ patch }) => patch);
}

function describeReversal({ regression }: Case): Partial<Synthesis> {
  if (regression?.outcome !== 'culprit') return {};
  const { culprit, revert } = regression;
  return {
    fixSummary: revert
      ? `Undo what that commit did in ${pathsIn(revert.patch).join(', ')}, as far as it causes the failure.`
      : `No reversal of ${shortSha(culprit.sha)} mends today's code, so the fix has to be written.`,
    productionImpact: 'The bug has been in the code since that commit. Who it has affected is not known.',
  };
}

function describePatch(patch: string | null): string {
  return patch ? `The fix changes ${pathsIn(patch).join(', ')}.` : 'No fix was written: start from the cause.';
}

function diagnosisOf(file: CaseFile, finding: Finding): Synthesis {
  const { id, patch, verifyPlan } = finding;
  const check = file.reproduction
    ? 'Run the reproduction against the merged code.'
    : "Repeat the complaint's steps on the merged code, and see that the symptom is gone.";
  return {
    rootCause: finding.rootCause,
    sources: { rootCause: [id], fix: patch ? id : null, verifyPlan: verifyPlan.length > 0 ? [id] : [] },
    evidence: finding.evidence,
    fixSummary: finding.fixSummary ?? describePatch(patch),
    productionImpact: finding.productionImpact ?? null,
    migrationSafety: finding.migrationSafety ?? null,
    rollout: finding.rollout ?? null,
    verifyPlan: verifyPlan.length > 0 ? verifyPlan : [check],
    openQuestions: finding.missingEvidence,
    ...(finding.doctor === REGRESSION_DOCTOR && describeReversal(file)),
  };
}

/** With no coordinator to weigh them, the best finding is the diagnosis. */
export async function adoptBestFinding({ store }: IncidentContext, { incidentId, pass }: PassRef): Promise<void> {
  const file = await loadCaseFile(store, incidentId);
  const [best] = contenders(file, pass);
  if (best) await store.records.put(incidentId, 'synthesis', diagnosisOf(file, best), pass);
}

/** Opens a pass for the reversal, after one that no model judged. False if it is no gain on what that pass had. */
export async function adoptReversal({ store }: IncidentContext, { incidentId, pass }: PassRef): Promise<boolean> {
  const file = await loadCaseFile(store, incidentId);
  const finding = ofHistory(file, pass);
  const last = file.passes[pass - 2];
  if (!finding?.patch || soleFix(last?.synthesis) === finding.id) return false;
  if (last?.proof?.outcome === 'proven' && reversalBreaksTests(file)) return false;
  await store.records.put(incidentId, 'synthesis', diagnosisOf(file, finding), pass);
  await store.records.put(incidentId, 'failure', null);
  return true;
}
