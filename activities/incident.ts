import { briefClassifier, briefDoctor, briefSynthesiser, briefValidator } from '../src/incidents/briefings.ts';
import { closeIncident, postReport, publishDocument, recordUndelivered } from '../src/incidents/close.ts';
import {
  adoptRegressionFinding,
  hasUsableFinding,
  hearDoctor,
  judgePass,
  proveFix,
  recordFailure,
  settleClassification,
} from '../src/incidents/diagnosis.ts';
import { examineHistory, freezeReproduction, surveyScene } from '../src/incidents/evidence.ts';
import { openIncident } from '../src/incidents/intake.ts';
import { decideShipping } from '../src/incidents/plan-shipment.ts';
import type { WorkerServices } from '../src/services/services.ts';
import { stepBinder } from './step.ts';

export function createIncidentActivities(services: WorkerServices) {
  const bind = stepBinder(services);
  return {
    openIncident: bind(openIncident),
    surveyScene: bind(surveyScene),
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
    postReport: bind(postReport),
    recordUndelivered: bind(recordUndelivered),
    closeIncident: bind(closeIncident),
  };
}

export type IncidentActivities = ReturnType<typeof createIncidentActivities>;
