import type { Ruling } from '../src/domain/verdict.ts';
import { runAgent } from './agent.ts';
import { allOf } from './all-of.ts';
import type { IncidentRun } from './incident-run.ts';
import { localSteps, steps } from './steps.ts';

/** The validator can run the culprit's parent only if that is known. The rest of the wait passes while it works. */
const WAIT_FOR_PARENT = 1 / 3;

/** Puts the reproduction to use: on the open pull requests, and then on the history. */
export async function followReproduction(incident: IncidentRun, pass: number): Promise<void> {
  // A run that opens no pull request cannot duplicate one.
  incident.covered = incident.ships && (await steps.isCovered(incident.id));
  if (incident.covered) return;
  await incident.history.start(pass);
  if (!incident.sideBySide) await searchToTheEnd(incident);
}

export async function searchToTheEnd(incident: IncidentRun): Promise<void> {
  incident.enter('searching the history');
  await incident.history.waitToTheEnd();
}

/** One pass: doctors, one diagnosis, proof and validator. It ends early where there is nothing to go on with. */
export async function diagnose(incident: IncidentRun, pass: number, doctors: string[]): Promise<Ruling> {
  const ref = { incidentId: incident.id, pass };
  await consult(incident, pass, doctors);
  if (!incident.nothingToFix && (await settleDiagnosis(incident, pass))) {
    incident.enter(`proof, pass ${pass}`);
    await incident.warmUp.finished;
    if ((await steps.proveFix(ref)) && incident.hasModel) {
      incident.enter(`validator, pass ${pass}`);
      await incident.history.waitBriefly(WAIT_FOR_PARENT);
      await runAgent(await steps.briefValidator(ref));
    }
  }
  return localSteps.judgePass(ref);
}

/** Hears the doctors and, if none of them has a fix, all that the history has to say. */
async function consult(incident: IncidentRun, pass: number, doctors: string[]): Promise<void> {
  const ref = { incidentId: incident.id, pass };
  if (incident.hasModel && !incident.nothingToFix) {
    if (pass > 1 || !incident.diagnosed) await incident.history.unlessNoBug(() => sendDoctors(incident, pass, doctors));
    if (await localSteps.freezeReproduction(ref)) await followReproduction(incident, pass);
    if (await localSteps.hasDoctorsFix(ref)) return;
  }
  await searchToTheEnd(incident);
}

/** Sends the doctors in parallel; a referral starts as soon as it is made. */
export async function sendDoctors(incident: IncidentRun, pass: number, doctors: string[]): Promise<void> {
  const { id: incidentId, referred } = incident;
  incident.enter(`doctors, pass ${pass}`);
  const onTheCase = new Set(doctors);
  const send = async (doctor: string, referredBy?: string): Promise<void> => {
    const visit = { incidentId, pass, doctor, referredBy };
    await runAgent(await steps.briefDoctor(visit));
    const colleague = await localSteps.hearDoctor(visit);
    if (!colleague || onTheCase.has(colleague) || referred.has(colleague)) return;
    onTheCase.add(colleague);
    referred.add(colleague);
    await send(colleague, doctor);
  };
  await allOf(doctors.map((doctor) => send(doctor)));
}

/** The coordinator weighs several findings. With only one, or if it fails, the best is taken as it is. */
async function settleDiagnosis(incident: IncidentRun, pass: number): Promise<boolean> {
  const ref = { incidentId: incident.id, pass };
  const findings = await localSteps.countFindings(ref);
  if (findings === 0) {
    if (incident.history.failure) throw incident.history.failure;
    return false;
  }
  if (findings > 1) {
    incident.enter(`synthesis, pass ${pass}`);
    if ((await runAgent(await steps.briefSynthesiser(ref))).kind === 'submitted') return true;
  }
  await localSteps.adoptBestFinding(ref);
  return true;
}
