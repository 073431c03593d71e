import { endWait, lookForAnswer } from '../src/incident/await-answer.ts';
import { closeIncident, publishDocument, resultOf } from '../src/incident/close.ts';
import { type Intake, openIncident } from '../src/incident/intake.ts';
import {
  briefClassifier,
  briefDoctor,
  briefSynthesiser,
  briefValidator,
} from '../src/incident/investigation/briefings.ts';
import { warmUp } from '../src/incident/investigation/commands.ts';
import { isCovered } from '../src/incident/investigation/covering-pull-request.ts';
import {
  hearDoctor,
  judgePass,
  proveFix,
  recordFailure,
  settleClassification,
} from '../src/incident/investigation/diagnosis.ts';
import { freezeReproduction, surveyScene } from '../src/incident/investigation/evidence.ts';
import { findFailingTests } from '../src/incident/investigation/failing-tests.ts';
import {
  adoptBestFinding,
  adoptReversal,
  countFindings,
  hasDoctorsFix,
  hasUsableFinding,
} from '../src/incident/investigation/findings.ts';
import {
  examineHistory,
  recordSearchFailure,
  searchHistory,
  stopHistory,
} from '../src/incident/investigation/history.ts';
import { recordCancellation, recordDecision, recordNote, requireIncident } from '../src/incident/operator.ts';
import { leaveQueue, takeSlot } from '../src/incident/queue.ts';
import { postReport, recordUndelivered, reportShipment } from '../src/incident/report.ts';
import { decideShipping } from '../src/incident/shipping/plan.ts';
import { askReporter } from '../src/incident/thread/ask-reporter.ts';
import { claimTicket, closeOutTicket, recordTicketFailure } from '../src/incident/tickets.ts';
import type { WorkerServices } from '../src/services/services.ts';
import { stepBinder } from './step.ts';
import { workflowStatus } from './workflow-status.ts';

export function createIncidentActivities(services: WorkerServices) {
  const bind = stepBinder(services);
  return {
    regular: {
      openIncident: bind((context, input: unknown, run: Pick<Intake, 'id' | 'workflowId'>) =>
        openIncident(context, input, { ...run, workflows: { status: workflowStatus } }),
      ),
      claimTicket: bind(claimTicket),
      findFailingTests: bind(findFailingTests),
      surveyScene: bind(surveyScene),
      isCovered: bind(isCovered),
      briefClassifier: bind(briefClassifier),
      searchHistory: bind(searchHistory),
      warmUp: bind(warmUp),
      briefDoctor: bind(briefDoctor),
      briefSynthesiser: bind(briefSynthesiser),
      proveFix: bind(proveFix),
      briefValidator: bind(briefValidator),
      publishDocument: bind(publishDocument),
      closeOutTicket: bind(closeOutTicket),
      askReporter: bind(askReporter),
      lookForAnswer: bind(lookForAnswer),
      endWait: bind(endWait),
      postReport: bind(postReport),
      reportShipment: bind(reportShipment),
      closeIncident: bind(closeIncident),
      // For runs of release 0.1.0.
      examineHistory: bind(examineHistory),
    },
    local: {
      takeSlot: bind(takeSlot),
      leaveQueue: bind(leaveQueue),
      recordNote: bind(recordNote),
      settleClassification: bind(settleClassification),
      hearDoctor: bind(hearDoctor),
      freezeReproduction: bind(freezeReproduction),
      stopHistory: bind(stopHistory),
      recordSearchFailure: bind(recordSearchFailure),
      hasDoctorsFix: bind(hasDoctorsFix),
      countFindings: bind(countFindings),
      adoptBestFinding: bind(adoptBestFinding),
      adoptReversal: bind(adoptReversal),
      judgePass: bind(judgePass),
      recordFailure: bind(recordFailure),
      decideShipping: bind(decideShipping),
      recordCancellation: bind(recordCancellation),
      recordDecision: bind(recordDecision),
      recordTicketFailure: bind(recordTicketFailure),
      recordUndelivered: bind(recordUndelivered),
      resultOf: bind(resultOf),
      requireIncident: bind(requireIncident),
      // For runs of release 0.1.0.
      hasUsableFinding: bind(hasUsableFinding),
      adoptRegressionFinding: bind(adoptBestFinding),
    },
  };
}

export type IncidentActivities = ReturnType<typeof createIncidentActivities>;
