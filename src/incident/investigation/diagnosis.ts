import type { AgentOutcome } from '../../domain/agent.ts';
import {
  type CaseFile,
  type Finding,
  type Judgement,
  REGRESSION_DOCTOR,
  recurrencesOf,
} from '../../domain/case-file.ts';
import { firstLine, truncate } from '../../domain/text.ts';
import { inconclusive, judge, type Ruling } from '../../domain/verdict.ts';
import { prove } from '../../evidence/proof/prove.ts';
import { knownToProof, loadCaseFile, loadPass, type PassRef, repositoryOf } from '../case-file.ts';
import { classifyByRule } from '../classify.ts';
import type { IncidentContext } from '../context.ts';
import { doctorNames } from '../forms/fields.ts';
import { tryOut } from '../forms/finding.ts';
import type { Visit } from './briefings.ts';

export interface Failure {
  cause: string;
  cancelled: boolean;
}

/** Returns the first doctors. If the coordinator gave no classification, a rule gives one. */
export async function settleClassification({ store }: IncidentContext, incidentId: string): Promise<string[]> {
  const { incident, classification: given, suspects, related } = await loadCaseFile(store, incidentId);
  const { complaint, project, model } = incident;
  const clues = {
    complaint,
    surfaces: project.surfaces,
    suspect: suspects[0]?.path,
    seenBefore: recurrencesOf({ related }).length > 0,
  };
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

function chosenFinding({ findings, passes }: CaseFile, pass: number): Finding | undefined {
  return findings.find(({ id }) => id === passes[pass - 1]?.synthesis?.sources.fix);
}

/** The search may find the given reproduction unusable after a doctor has submitted. True if theirs took its place. */
async function freezeSpare(context: IncidentContext, { incidentId, pass }: PassRef): Promise<boolean> {
  const { store } = context;
  const file = await loadPass(store, { incidentId, pass });
  const chosen = chosenFinding(file, pass);
  if (file.reproduction || file.revision || chosen?.pass !== pass || !chosen.spareReproduction) return false;
  const faults = await tryOut(context, file.incident, chosen.spareReproduction);
  if (faults.length > 0) return false;
  await store.events.add(incidentId, { actor: chosen.doctor, text: 'Its reproduction is frozen.', occasion: pass });
  await store.records.put(incidentId, 'reproduction', chosen.spareReproduction, `${pass}-frozen`);
  return true;
}

/** Proves the chosen fix, if there is one. Returns whether there is anything for a validator to judge. */
export async function proveFix(context: IncidentContext, { incidentId, pass }: PassRef): Promise<boolean> {
  const { store, projects, signal } = context;
  await freezeSpare(context, { incidentId, pass });
  const file = await loadPass(store, { incidentId, pass });
  const chosen = chosenFinding(file, pass);
  const patch = file.synthesis?.combined?.patch ?? chosen?.patch;
  if (!patch) return file.synthesis !== null;

  const { incident, reproduction } = file;
  const event = { actor: 'proof', occasion: pass };
  await store.events.add(incidentId, { ...event, text: 'Running the fix from a clean copy.', level: 'detail' });
  const request = { base: incident.base, patch, reproduction, ...knownToProof(file) };
  const proof = await prove(await projects.workspaces(repositoryOf(incident)), request, {
    memo: store.records.memo(incidentId),
    signal,
  });
  // The search runs beside the proof, and may have dropped the reproduction meanwhile.
  if (reproduction && (await freezeSpare(context, { incidentId, pass })))
    return proveFix(context, { incidentId, pass });
  await store.records.put(incidentId, 'proof', proof, pass);
  await store.records.put(incidentId, 'better-fix', proof.outcome === 'proven' && chosen?.doctor !== REGRESSION_DOCTOR);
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
  const isRevert = chosenFinding(file, pass)?.doctor === REGRESSION_DOCTOR && !synthesis.combined;
  return judge({ proof, isRevert, validator });
}

export function whoTriesAgain({ passes, findings, classification }: CaseFile, pass: number): string[] {
  const { opinion, synthesis } = passes[pass - 1] ?? {};
  const cited = [
    ...(synthesis?.sources.rootCause ?? []),
    synthesis?.sources.fix,
    ...(synthesis?.combined?.findings ?? []),
  ];
  const authors = findings.filter(({ id, doctor }) => cited.includes(id) && doctor !== REGRESSION_DOCTOR);
  const choices = [opinion?.redispatch, authors.map(({ doctor }) => doctor), classification?.doctors];
  return [...new Set(choices.find((doctors) => doctors?.length))];
}

/** The agents that gave out in a pass. One with no agent of its own inherits those whose place it takes. */
function stoppedIn(file: CaseFile, pass: number): (AgentOutcome & { name: string })[] {
  // Doctors are sent home when the bug turns out not to be there.
  if (file.regression?.outcome === 'does-not-reproduce') return [];
  const own = file.agents.filter(({ id }) => id.endsWith(pass === 0 ? '-classification' : `-${pass}`));
  if (own.length === 0 && pass > 0) return stoppedIn(file, pass - 1);
  return own.flatMap(({ name, outcome }) => (outcome && outcome.kind !== 'submitted' ? [{ name, ...outcome }] : []));
}

/** Gives the pass its verdict. */
export async function judgePass({ store }: IncidentContext, { incidentId, pass }: PassRef): Promise<Ruling> {
  const file = await loadCaseFile(store, incidentId);
  const stopped = stoppedIn(file, pass);
  const setbacks = stopped.map(({ name, detail }) => `The ${name} stopped: ${detail.replace(/\.$/, '')}.`);
  const judgement = hear(file, pass, setbacks);
  await store.records.put(incidentId, 'judgement', judgement, pass);
  if (['rejected', 'inconclusive'].includes(judgement.verdict))
    await store.records.put(incidentId, 'better-fix', false);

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
  const unjudged = stopped.length > 0 && !file.passes[pass - 1]?.opinion;
  return { verdict: judgement.verdict, doctors: whoTriesAgain(file, pass), unjudged };
}

/** Ends an investigation that broke down. That is no verdict on the bug, so a sound one that was reached stands. */
export async function recordFailure(
  { store, redact }: IncidentContext,
  incidentId: string,
  failure: Failure,
): Promise<void> {
  const reason = redact(failure.cause);
  if (failure.cancelled) await store.records.put(incidentId, 'cancelled', true);
  // A workflow that was terminated has taken its shipper with it.
  await store.records.put(incidentId, 'shipping', null);
  const { passes, judgement } = await loadCaseFile(store, incidentId);
  const pass = judgement?.verdict === 'rejected' || passes.length === 0 ? passes.length + 1 : passes.length;
  const objections = (passes[pass - 1]?.judgement ?? passes[pass - 2]?.judgement)?.objections;
  await store.records.put(incidentId, 'failure', reason);
  if (judgement?.verdict !== 'validated' && judgement?.verdict !== 'conditional') {
    await store.records.put(
      incidentId,
      'judgement',
      inconclusive(`The run could not finish. ${reason}`, objections),
      pass,
    );
  }
  await store.events.add(incidentId, { actor: 'coordinator', text: `The run could not finish. ${reason}` });
}
