import {
  ApplicationFailure,
  CancellationScope,
  defineQuery,
  executeChild,
  proxyActivities,
  proxyLocalActivities,
  setCurrentDetails,
  setHandler,
  uuid4,
  workflowInfo,
} from '@temporalio/workflow';
import type { IncidentActivities } from '../activities/incident.ts';
import type { IncidentResult, OpenedIncident } from '../src/domain/case-file.ts';
import type { IncidentRequest } from '../src/domain/request.ts';
import { runAgent } from './agent.ts';
import { allOf } from './all-of.ts';
import { BOOKKEEPING, causeOf, STEP } from './policy.ts';
import { ship } from './ship.ts';

const steps = proxyActivities<IncidentActivities>(STEP);
const books = proxyLocalActivities<IncidentActivities>(BOOKKEEPING);

export const statusQuery = defineQuery<{ id: string | null; phase: string }>('status');

interface Case extends OpenedIncident {
  /** Doctors who have been called in by a colleague; that happens once to each. */
  referred: Set<string>;
  enter(phase: string): void;
}

/** A complaint goes in; a document, a pull request if the fix is sound, and a report come out. */
export async function incident(request: IncidentRequest): Promise<IncidentResult> {
  const status = { id: null as string | null, phase: 'opening' };
  setHandler(statusQuery, () => status);
  const enter = (phase: string): void => {
    status.phase = phase;
    setCurrentDetails(phase);
  };

  const opened = await open(request);
  status.id = opened.id;
  const incident = { ...opened, referred: new Set<string>(), enter };
  const failure = await investigate(incident).then(() => null, causeOf);

  // Whatever happened, even a cancellation, the run ends in a document.
  return CancellationScope.nonCancellable(async () => {
    if (failure) await books.recordFailure(incident.id, failure);
    return conclude(incident);
  });
}

async function open(request: IncidentRequest): Promise<OpenedIncident> {
  try {
    return await steps.openIncident(request, { id: uuid4().slice(0, 8), workflowId: workflowInfo().workflowId });
  } catch (error) {
    const { type } = (error as { cause?: { type?: string } }).cause ?? {};
    throw ApplicationFailure.nonRetryable(causeOf(error), type);
  }
}

async function investigate(incident: Case): Promise<void> {
  incident.enter('classifying');
  await steps.surveyScene(incident.id);
  let doctors = await classify(incident);

  incident.enter('searching the history');
  const reproduces = await steps.examineHistory({ incidentId: incident.id, pass: 1 });

  for (let pass = 1; ; pass++) {
    if (reproduces) await diagnose(incident, pass, doctors);
    const ruling = await books.judgePass({ incidentId: incident.id, pass });
    if (ruling.verdict !== 'rejected' || !incident.hasModel || pass > incident.maxRetries) return;
    doctors = ruling.doctors;
  }
}

async function classify({ id, hasModel }: Case): Promise<string[]> {
  const outcome = hasModel ? await runAgent(await steps.briefClassifier(id)) : null;
  const doctors = await books.settleClassification(id);
  if (outcome?.kind === 'model-unavailable') throw ApplicationFailure.nonRetryable(outcome.detail);
  return doctors;
}

async function diagnose(incident: Case, pass: number, doctors: string[]): Promise<void> {
  const ref = { incidentId: incident.id, pass };
  if (incident.hasModel) {
    incident.enter(`doctors, pass ${pass}`);
    await consult(incident, pass, doctors);
    if (await books.freezeReproduction(ref)) await steps.examineHistory(ref);
  }
  if (!(await books.hasUsableFinding(ref))) return;

  incident.enter(`synthesis, pass ${pass}`);
  if (incident.hasModel) await runAgent(await steps.briefSynthesiser(ref));
  else await books.adoptRegressionFinding(ref);

  incident.enter(`proof, pass ${pass}`);
  if (!(await steps.proveFix(ref)) || !incident.hasModel) return;

  incident.enter(`validator, pass ${pass}`);
  await runAgent(await steps.briefValidator(ref));
}

/** Sends the doctors in parallel. A referral starts as soon as it is made, unless that doctor is on the case. */
async function consult({ id, referred }: Case, pass: number, doctors: string[]): Promise<void> {
  const onTheCase = new Set(doctors);
  const send = async (doctor: string, referredBy?: string): Promise<void> => {
    const visit = { incidentId: id, pass, doctor, referredBy };
    await runAgent(await steps.briefDoctor(visit));
    const colleague = await books.hearDoctor(visit);
    if (!colleague || onTheCase.has(colleague) || referred.has(colleague)) return;
    onTheCase.add(colleague);
    referred.add(colleague);
    await send(colleague, doctor);
  };
  await allOf(doctors.map((doctor) => send(doctor)));
}

async function conclude({ id, enter }: Case): Promise<IncidentResult> {
  await steps.publishDocument(id);
  if (await books.decideShipping(id)) {
    enter('shipping');
    await executeChild(ship, { workflowId: `ship-${id}`, staticSummary: 'fix shipper', args: [{ incidentId: id }] });
  }
  enter('reporting');
  await steps.postReport(id).catch((error) => books.recordUndelivered(id, causeOf(error)));
  const result = await steps.closeIncident(id);
  enter('finished');
  return result;
}
