// The investigation of release 0.1.0, one step after another. Runs that began under it must go on this way.
import { ApplicationFailure, patched } from '@temporalio/workflow';
import type { Ruling } from '../src/domain/verdict.ts';
import { runAgent } from './agent.ts';
import { sendDoctors } from './diagnose.ts';
import type { IncidentRun } from './incident-run.ts';
import { localSteps, steps } from './steps.ts';

export function beganInSequence(): boolean {
  return !patched('history-beside-doctors');
}

export async function investigateInSequence(incident: IncidentRun, maxRetries: number): Promise<void> {
  const doctors = await classify(incident);
  if (!(await followReproduction(incident, 1))) {
    await localSteps.judgePass({ incidentId: incident.id, pass: 1 });
    return;
  }
  let ruling = await diagnoseInSequence(incident, 1, doctors);
  for (let retry = 1; ruling.verdict === 'rejected' && incident.hasModel && retry <= maxRetries; retry++) {
    ruling = await diagnoseInSequence(incident, retry + 1, ruling.doctors);
  }
}

async function classify(incident: IncidentRun): Promise<string[]> {
  const { id, hasModel } = incident;
  incident.enter('classifying');
  await steps.surveyScene(id);
  const outcome = hasModel ? await runAgent(await steps.briefClassifier(id)) : null;
  const doctors = await localSteps.settleClassification(id);
  if (outcome?.kind === 'model-unavailable') throw ApplicationFailure.nonRetryable(outcome.detail);
  return doctors;
}

/** False if nothing is left to fix. */
async function followReproduction(incident: IncidentRun, pass: number): Promise<boolean> {
  incident.enter('searching the history');
  return !(await steps.isCovered(incident.id)) && steps.examineHistory({ incidentId: incident.id, pass });
}

export async function diagnoseInSequence(incident: IncidentRun, pass: number, doctors: string[]): Promise<Ruling> {
  const ref = { incidentId: incident.id, pass };
  if ((await consult(incident, pass, doctors)) && (await localSteps.hasUsableFinding(ref))) {
    incident.enter(`synthesis, pass ${pass}`);
    if (incident.hasModel) await runAgent(await steps.briefSynthesiser(ref));
    else await localSteps.adoptRegressionFinding(ref);

    incident.enter(`proof, pass ${pass}`);
    if ((await steps.proveFix(ref)) && incident.hasModel) {
      incident.enter(`validator, pass ${pass}`);
      await runAgent(await steps.briefValidator(ref));
    }
  }
  return localSteps.judgePass(ref);
}

/** False if nothing is left to fix. */
async function consult(incident: IncidentRun, pass: number, doctors: string[]): Promise<boolean> {
  if (!incident.hasModel) return true;
  await sendDoctors(incident, pass, doctors);
  const frozen = await localSteps.freezeReproduction({ incidentId: incident.id, pass });
  return !frozen || followReproduction(incident, pass);
}
