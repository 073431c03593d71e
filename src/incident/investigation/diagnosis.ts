import { type CaseFile, type Finding, type Judgement, REGRESSION_DOCTOR } from '../../domain/case-file.ts';
import { heldChecks } from '../../domain/objection.ts';
import { firstLine, shortSha, truncate } from '../../domain/text.ts';
import { inconclusive, judge, type Ruling } from '../../domain/verdict.ts';
import { prove } from '../../evidence/proof/prove.ts';
import { pathsIn } from '../../render/facts.ts';
import { loadCaseFile, loadPass, type PassRef, repositoryOf } from '../case-file.ts';
import { classifyByRule } from '../classify.ts';
import type { IncidentContext } from '../context.ts';
import { doctorNames } from '../forms/fields.ts';
import type { Visit } from './briefings.ts';

export interface Failure {
  cause: string;
  cancelled: boolean;
}

/** Returns the first doctors. If the coordinator gave no classification, a rule gives one. */
export async function settleClassification({ store }: IncidentContext, incidentId: string): Promise<string[]> {
  const { incident, classification: given, suspects, related } = await loadCaseFile(store, incidentId);
  const { complaint, project, model } = incident;
  const clues = { complaint, surfaces: project.surfaces, suspect: suspects[0]?.path, seenBefore: related.length > 0 };
  const classification = given ?? classifyByRule(clues, model ? doctorNames(incident) : []);
  await store.records.put(incidentId, 'classification', classification);
  const text = `Classified as ${classification.severity}, surface ${classification.surface}.`;
  await store.events.add(incidentId, { actor: 'coordinator', text });
  return classification.doctors;
}

/** Notes what a doctor found, and returns whom it refers the case to. */
export async function hearDoctor({ store, redact }: IncidentContext, visit: Visit): Promise<string | null> {
  const { incidentId, doctor, pass } = visit;
  const finding = await store.records.get(incidentId, 'finding', `${doctor}-${pass}`);
  if (!finding) return null;
  const text = `Found, with ${finding.confidence} confidence: ${truncate(firstLine(redact(finding.rootCause)), 200)}`;
  await store.events.add(incidentId, { actor: doctor, text, occasion: pass });
  return finding.deferTo;
}

/** A finding that rests on a checked quote or on a bisection. Anything else is a guess. */
function isUsable({ doctor, evidence }: Finding): boolean {
  return doctor === REGRESSION_DOCTOR || evidence.length > 0;
}

export async function hasUsableFinding({ store }: IncidentContext, { incidentId, pass }: PassRef): Promise<boolean> {
  const findings = [...(await store.records.all(incidentId, 'finding')).values()];
  return findings.some((finding) => finding.pass === pass && isUsable(finding));
}

/** With no model to weigh it, the regression doctor's finding is the diagnosis. */
export async function adoptRegressionFinding({ store }: IncidentContext, { incidentId, pass }: PassRef): Promise<void> {
  const { findings, regression } = await loadCaseFile(store, incidentId);
  const finding = findings.find(({ doctor }) => doctor === REGRESSION_DOCTOR);
  if (!finding || regression?.outcome !== 'culprit') return;
  const { culprit, revert } = regression;
  const synthesis = {
    rootCause: finding.rootCause,
    sources: { rootCause: [finding.id], fix: revert ? finding.id : null, verifyPlan: [finding.id] },
    evidence: [],
    fixSummary: revert
      ? `Undo what that commit did in ${pathsIn(revert.patch).join(', ')}, as far as it causes the failure.`
      : `No reversal of ${shortSha(culprit.sha)} mends today's code, so the fix has to be written.`,
    productionImpact: 'The bug has been in the code since that commit. Who it has affected is not known.',
    migrationSafety: null,
    rollout: null,
    verifyPlan: finding.verifyPlan,
    openQuestions: [],
  };
  await store.records.put(incidentId, 'synthesis', synthesis, pass);
}

function chosenFinding({ findings, passes }: CaseFile, pass: number): Finding | undefined {
  return findings.find(({ id }) => id === passes[pass - 1]?.synthesis?.sources.fix);
}

/** Proves the chosen fix, if there is one. Returns whether there is anything for a validator to judge. */
export async function proveFix(context: IncidentContext, { incidentId, pass }: PassRef): Promise<boolean> {
  const { store, projects, signal } = context;
  const file = await loadPass(store, { incidentId, pass });
  const patch = chosenFinding(file, pass)?.patch;
  if (!patch) return file.synthesis !== null;

  const { incident, reproduction } = file;
  const event = { actor: 'proof', occasion: pass };
  await store.events.add(incidentId, { ...event, text: 'Running the fix from a clean copy.', level: 'detail' });
  const request = {
    base: incident.base,
    patch,
    reproduction,
    complaint: incident.complaint,
    hang: file.regression?.hang,
    heldChecks: heldChecks(file.passes),
  };
  const proof = await prove(await projects.workspaces(repositoryOf(incident)), request, {
    memo: store.records.memo(incidentId),
    signal,
  });
  await store.records.put(incidentId, 'proof', proof, pass);
  await store.events.add(incidentId, { ...event, text: context.redact(proof.summary) });
  return proof.outcome !== 'unfinished';
}

function whyNoDiagnosis({ incident, regression, cover }: CaseFile, setbacks: string[]): string {
  if (cover)
    return `Covered by pull request ${cover.number ?? cover.branch}: with its change, the reproduction passes.`;
  if (regression?.outcome === 'does-not-reproduce') return regression.summary;
  if (setbacks.length > 0) return `No diagnosis was reached. ${setbacks.join(' ')}`;
  if (incident.model) return 'No doctor could back a cause with evidence.';
  return regression
    ? `${regression.summary} No model is set to look further.`
    : 'There is no reproduction to bisect with, and no model.';
}

function hear(file: CaseFile, pass: number, setbacks: string[]): Judgement {
  const { synthesis, proof = null, opinion } = file.passes[pass - 1] ?? {};
  if (!synthesis) return inconclusive(whyNoDiagnosis(file, setbacks), file.passes[pass - 2]?.judgement?.objections);
  const validator = file.incident.model ? (opinion ?? { silent: setbacks.at(-1) ?? 'it did not run.' }) : 'no-model';
  return judge({ proof, isRevert: chosenFinding(file, pass)?.doctor === REGRESSION_DOCTOR, validator });
}

export function whoTriesAgain({ passes, findings, classification }: CaseFile, pass: number): string[] {
  const { opinion, synthesis } = passes[pass - 1] ?? {};
  const cited = [...(synthesis?.sources.rootCause ?? []), synthesis?.sources.fix];
  const authors = findings.filter(({ id, doctor }) => cited.includes(id) && doctor !== REGRESSION_DOCTOR);
  const choices = [opinion?.redispatch, authors.map(({ doctor }) => doctor), classification?.doctors];
  return [...new Set(choices.find((doctors) => doctors?.length))];
}

/** Gives the pass its verdict. */
export async function judgePass({ store }: IncidentContext, { incidentId, pass }: PassRef): Promise<Ruling> {
  const file = await loadCaseFile(store, incidentId);
  const stopped = file.agents.flatMap(({ id, name, outcome }) =>
    outcome && outcome.kind !== 'submitted' && id.endsWith(`-${pass}`) ? [{ name, ...outcome }] : [],
  );
  const setbacks = stopped.map(({ name, detail }) => `The ${name} stopped: ${detail.replace(/\.$/, '')}.`);
  const judgement = hear(file, pass, setbacks);
  await store.records.put(incidentId, 'judgement', judgement, pass);

  const isRevision = file.passes[pass - 1]?.revision !== undefined;
  const breakdown = stopped.find(({ kind }) => kind === 'model-unavailable' || kind === 'failed');
  if (judgement.verdict === 'inconclusive' && breakdown && !isRevision)
    await store.records.put(incidentId, 'failure', breakdown.detail);
  const wrongCheck = file.passes[pass - 1]?.opinion?.reproductionIsWrong && file.reproduction?.author === 'model';
  if (judgement.verdict === 'rejected' && wrongCheck && !isRevision && pass <= file.incident.limits.retries) {
    await store.records.put(incidentId, 'reproduction', null, `${pass}-set-aside`);
  }

  const sureness = judgement.confidence ? `, with ${judgement.confidence} confidence` : '';
  const actor = judgement.decidedBy === 'machinery' ? 'coordinator' : judgement.decidedBy;
  await store.events.add(incidentId, { actor, text: `Verdict: ${judgement.verdict}${sureness}.`, occasion: pass });
  return { verdict: judgement.verdict, doctors: whoTriesAgain(file, pass) };
}

/** Ends an investigation that broke down. That is no verdict on the bug, so it is recorded as inconclusive. */
export async function recordFailure(
  { store, redact }: IncidentContext,
  incidentId: string,
  failure: Failure,
): Promise<void> {
  const reason = redact(failure.cause);
  if (failure.cancelled) await store.records.put(incidentId, 'cancelled', true);
  const { passes, judgement } = await loadCaseFile(store, incidentId);
  const pass = judgement?.verdict === 'rejected' || passes.length === 0 ? passes.length + 1 : passes.length;
  const objections = passes[pass - 2]?.judgement?.objections;
  await store.records.put(incidentId, 'failure', reason);
  await store.records.put(
    incidentId,
    'judgement',
    inconclusive(`The run could not finish. ${reason}`, objections),
    pass,
  );
  await store.events.add(incidentId, { actor: 'coordinator', text: `The run could not finish. ${reason}` });
}
