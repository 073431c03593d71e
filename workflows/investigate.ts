import { CancellationScope, isCancellation } from '@temporalio/workflow';
import type { Scene } from '../src/domain/case-file.ts';
import { runAgent } from './agent.ts';
import { diagnose, followReproduction, searchToTheEnd } from './diagnose.ts';
import type { IncidentRun } from './incident-run.ts';
import { localSteps, steps } from './steps.ts';

/** From the complaint to a verdict. The search of the history and the warm-up run beside the agents. */
export async function investigate(incident: IncidentRun, maxRetries: number): Promise<void> {
  const { history, warmUp } = incident;
  incident.enter('classifying');
  const scene = await steps.surveyScene(incident.id);
  incident.sideBySide = scene.sideBySide;
  incident.diagnosed = scene.diagnosed ?? false;
  history.worthWaitingMs = scene.historyWaitMs;
  try {
    await followReproduction(incident, 1);
    const doctors = await classify(incident, scene);
    incident.enter('searching the history');
    await history.waitBriefly();
    if (incident.hasModel && incident.sideBySide && !incident.nothingToFix) warmUp.start();
    await reachVerdict(incident, doctors, maxRetries);
  } catch (error) {
    // Whatever broke down, the document can still name the culprit.
    if (!isCancellation(error)) await history.waitToTheEnd();
    throw error;
  } finally {
    const { consideredCancelled } = CancellationScope.current();
    const reason = consideredCancelled ? 'The run was cancelled.' : 'The incident did not need to wait for it.';
    await CancellationScope.nonCancellable(() => Promise.all([history.stop(reason), warmUp.stop()]));
  }
}

async function classify(incident: IncidentRun, { needsClassifier }: Scene): Promise<string[]> {
  if (incident.hasModel && needsClassifier && !incident.nothingToFix) {
    incident.enter('classifying');
    const outcome = await runAgent(await steps.briefClassifier(incident.id));
    if (outcome.kind === 'model-unavailable') incident.hasModel = false;
  }
  return localSteps.settleClassification(incident.id);
}

async function reachVerdict(incident: IncidentRun, doctors: string[], maxRetries: number): Promise<void> {
  let pass = 1;
  let ruling = await diagnose(incident, pass, doctors);
  while (ruling.verdict === 'rejected' && incident.hasModel && pass <= maxRetries) {
    incident.history.resume();
    ruling = await diagnose(incident, ++pass, ruling.doctors);
  }
  if (ruling.verdict === 'validated' || ruling.verdict === 'conditional') return incident.history.waitBriefly();
  await searchToTheEnd(incident);
  if (ruling.unjudged) await fallBackOnReversal(incident, pass + 1);
}

/** The agents gave out before a verdict. A reversal needs none of them. */
async function fallBackOnReversal(incident: IncidentRun, pass: number): Promise<void> {
  const ref = { incidentId: incident.id, pass };
  if (!(await localSteps.adoptReversal(ref))) return;
  incident.enter(`proof, pass ${pass}`);
  await steps.proveFix(ref);
  await localSteps.judgePass(ref);
}
