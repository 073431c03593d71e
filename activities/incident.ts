import { closeIncident, publishDocument, resultOf } from '../src/incident/close.ts';
import { openIncident } from '../src/incident/intake.ts';
import {
  briefClassifier,
  briefDoctor,
  briefSynthesiser,
  briefValidator,
} from '../src/incident/investigation/briefings.ts';
import { isCovered } from '../src/incident/investigation/covering-pull-request.ts';
import {
  adoptRegressionFinding,
  hasUsableFinding,
  hearDoctor,
  judgePass,
  proveFix,
  recordFailure,
  settleClassification,
} from '../src/incident/investigation/diagnosis.ts';
import { examineHistory, freezeReproduction, surveyScene } from '../src/incident/investigation/evidence.ts';
import { recordDecision, recordNote, requireIncident } from '../src/incident/operator.ts';
import { leaveQueue, takeSlot } from '../src/incident/queue.ts';
import { postReport, recordUndelivered, reportShipment } from '../src/incident/report.ts';
import { decideShipping } from '../src/incident/shipping/plan.ts';
import { claimTicket, closeOutTicket, recordTicketFailure } from '../src/incident/tickets.ts';
import type { WorkerServices } from '../src/services/services.ts';
import { stepBinder } from './step.ts';

export function createIncidentActivities(services: WorkerServices) {
  const bind = stepBinder(services);
  return {
    openIncident: bind(openIncident),
    claimTicket: bind(claimTicket),
    takeSlot: bind(takeSlot),
    leaveQueue: bind(leaveQueue),
    recordNote: bind(recordNote),
    surveyScene: bind(surveyScene),
    isCovered: bind(isCovered),
    briefClassifier: bind(briefClassifier),
    settleClassification: bind(settleClassification),
    examineHistory: bind(examineHistory),
    briefDoctor: bind(briefDoctor),
    hearDoctor: bind(hearDoctor),
    freezeReproduction: bind(freezeReproduction),
    hasUsableFinding: bind(hasUsableFinding),
    briefSynthesiser: bind(briefSynthesiser),
    adoptRegressionFinding: bind(adoptRegressionFinding),
    proveFix: bind(proveFix),
    briefValidator: bind(briefValidator),
    judgePass: bind(judgePass),
    recordFailure: bind(recordFailure),
    publishDocument: bind(publishDocument),
    decideShipping: bind(decideShipping),
    recordDecision: bind(recordDecision),
    closeOutTicket: bind(closeOutTicket),
    recordTicketFailure: bind(recordTicketFailure),
    postReport: bind(postReport),
    reportShipment: bind(reportShipment),
    recordUndelivered: bind(recordUndelivered),
    closeIncident: bind(closeIncident),
    resultOf: bind(resultOf),
    requireIncident: bind(requireIncident),
  };
}

export type IncidentActivities = ReturnType<typeof createIncidentActivities>;
