import type { Settings } from '../config/settings.ts';
import { type CaseFile, retriesOf, type Shipment, statusOf } from '../domain/case-file.ts';
import { failedStepOf } from '../domain/failed-step.ts';
import { otherCausesOf, type TestSurvey } from '../domain/failing-tests.ts';
import { stateOf } from '../domain/incident-state.ts';
import type { Proof } from '../domain/proof.ts';
import type { ReporterQuestion } from '../domain/reporter-question.ts';
import { needsApproval } from '../domain/shipping.ts';
import { nextStep } from '../render/next-step.ts';
import { documentPath } from './document.ts';

export function proofJson({ outcome, summary, failsBefore, passesAfter, tests, flags, sandboxed }: Proof) {
  return { failsBefore, passesAfter, newFailures: tests?.newFailures ?? [], sandboxed, outcome, summary, flags };
}

function shipmentJson(shipment: Shipment) {
  return {
    outcome: shipment.outcome,
    url: 'url' in shipment ? shipment.url : null,
    branch: 'branch' in shipment ? shipment.branch : null,
    reason: shipment.outcome === 'skipped' ? shipment.detail : 'reason' in shipment ? shipment.reason : null,
    detail: 'detail' in shipment ? shipment.detail : null,
    draft: 'draft' in shipment ? shipment.draft : null,
    fetchCommand: 'fetchCommand' in shipment ? shipment.fetchCommand : null,
  };
}

function testsJson(survey: TestSurvey) {
  const causes = survey.outcome === 'broken' ? [survey.causes[0], ...otherCausesOf(survey)] : [];
  return {
    outcome: survey.outcome,
    summary: survey.summary,
    command: 'command' in survey ? survey.command : null,
    causes: causes.map(({ tests, line }) => ({ tests: tests.map(({ name }) => name), line })),
    flaky: 'flaky' in survey ? survey.flaky : [],
  };
}

function questionJson({ text, deadline, ending }: ReporterQuestion) {
  const open = deadline ? ('waiting' as const) : ('asked' as const);
  return { text, deadline, outcome: ending?.outcome ?? open, next: ending && 'next' in ending ? ending.next : null };
}

/** The public view of an incident. Scripts rely on it: add keys freely, and never rename or remove one. */
export function toJson(settings: Settings, file: CaseFile) {
  const { incident, classification, judgement, regression, proof, shipment } = file;
  return {
    id: incident.id,
    slug: incident.slug,
    title: incident.title,
    project: incident.project.name,
    ticket: incident.ticket,
    openedAt: incident.openedAt,
    finishedAt: file.finishedAt,
    state: stateOf(file),
    status: statusOf(judgement),
    severity: classification?.severity ?? null,
    surface: classification?.surface ?? null,
    verdict: judgement?.verdict ?? null,
    confidence: judgement?.confidence ?? null,
    condition: judgement?.condition ?? null,
    ticketCase: judgement?.ticketCase ?? null,
    rootCause: file.synthesis?.rootCause ?? null,
    doctors: file.doctors,
    retries: retriesOf(file),
    culprit: regression?.outcome === 'culprit' ? regression.culprit.sha : null,
    culpritPullRequest: (regression?.outcome === 'culprit' && regression.culprit.pull) || null,
    tests: file.tests ? testsJson(file.tests) : null,
    dependencies: regression?.dependencies ?? [],
    regression: regression && { outcome: regression.outcome, summary: regression.summary },
    suspects: file.suspects.map(({ path }) => path),
    fix: proof?.tree ? { base: proof.base, tree: proof.tree, diff: proof.diff } : null,
    proof: proof && proofJson(proof),
    ship: shipment && shipmentJson(shipment),
    report: file.delivery,
    awaitsApproval: shipment?.outcome !== 'shipped' && needsApproval(file),
    decision: file.decision ?? null,
    coveredBy: file.cover ?? null,
    afterShipping: file.aftermath ?? null,
    afterMerge: file.afterMerge ?? null,
    relapse: file.relapse ? { detail: file.relapse.detail, incident: file.relapse.incident } : null,
    failedFix: file.failedFix ?? null,
    ticketOutcome: file.ticketOutcome,
    cancelled: file.cancelled ?? false,
    cancelledBy: file.cancelledBy ?? null,
    shipping: Boolean(file.shipping),
    retryOf: file.retryOf ?? null,
    retriedAs: file.retriedAs ?? null,
    question: file.question ? questionJson(file.question) : null,
    notes: file.notes ?? [],
    usage: file.usage,
    nextStep: nextStep(file),
    failedStep: failedStepOf(file),
    error: file.failure ?? null,
    document: documentPath(settings, incident),
  };
}

export type IncidentJson = ReturnType<typeof toJson>;
