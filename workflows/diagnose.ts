import { patched, setCurrentDetails } from '@temporalio/workflow';
import type { Ruling } from '../src/domain/verdict.ts';
import { runAgent } from './agent.ts';
import { allOf } from './all-of.ts';
import { localSteps, steps } from './steps.ts';

/** What a workflow keeps in mind while it works on an incident. */
export class IncidentRun {
  /** Doctors who have been called in by a colleague; that happens once to each. */
  readonly referred = new Set<string>();
  phase = 'opened';

  constructor(
    readonly id: string,
    readonly hasModel: boolean,
    readonly ships = true,
  ) {}

  enter(phase: string): void {
    this.phase = phase;
    setCurrentDetails(`Incident ${this.id}: ${phase}`);
  }
}

/** Puts the reproduction to use. False if nothing is left to fix: the bug is not there, or a pull request mends it. */
export async function followReproduction(incident: IncidentRun, pass: number): Promise<boolean> {
  incident.enter('searching the history');
  // A run that opens no pull request cannot duplicate one.
  const mayDuplicate = incident.ships || !patched('no-cover-unless-shipping');
  if (mayDuplicate && (await steps.isCovered(incident.id))) return false;
  return steps.examineHistory({ incidentId: incident.id, pass });
}

/** One pass: doctors, synthesis, proof and validator. It ends early where there is nothing to go on with. */
export async function diagnose(incident: IncidentRun, pass: number, doctors: string[]): Promise<Ruling> {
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

/** Sends the doctors in parallel; a referral starts as soon as it is made. False if nothing is left to fix. */
async function consult(incident: IncidentRun, pass: number, doctors: string[]): Promise<boolean> {
  const { id: incidentId, referred } = incident;
  if (!incident.hasModel) return true;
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
  return !(await localSteps.freezeReproduction({ incidentId, pass })) || followReproduction(incident, pass);
}
