import { listed, sections } from '../../agent/loop/template.ts';
import type { Incident } from '../../domain/case-file.ts';
import type { Timings } from '../../domain/proof.ts';
import { lasting } from '../../domain/text.ts';
import { withComments } from '../../domain/thread.ts';
import { speaksOfHang } from '../../evidence/hangs.ts';
import { runBaseTests } from '../../evidence/proof/warm-up.ts';
import { testCommand } from '../../evidence/run-suite.ts';
import { digest } from '../../text/digest.ts';
import { repositoryOf } from '../case-file.ts';
import type { IncidentContext } from '../context.ts';

/** Tests that are quicker than this are not worth interrupting a doctor for. */
const NOTICEABLE_MS = 1000;
const SLOW_SUITE_MS = 10_000;

/** Timings outlive an incident, so that the next one's doctors have them from the start. */
function timingsId({ project }: Incident): string {
  return `project-${digest(JSON.stringify([project.name, project.dir, project.setup, project.test]))}`;
}

function timingsPart({ project }: Incident, { setUpMs, testMs }: Timings): string {
  const setUp = project.setup ? `The set-up took ${lasting(setUpMs)}. ` : '';
  const advice = testMs > SLOW_SUITE_MS ? ' Run only those near your change: the harness runs them all.' : '';
  return `${setUp}The whole test command takes ${lasting(testMs)}.${advice}`;
}

/** Sets the project up and runs its tests on the base, for the proof, and tells the doctors how long that took. */
export async function warmUp(context: IncidentContext, incidentId: string): Promise<void> {
  const { store, projects, signal } = context;
  const { incident } = await store.incidents.get(incidentId);
  // The tests may hang as well, and only a fix tells the proof how long to wait for them.
  if (speaksOfHang(withComments(incident))) return;
  const workspaces = await projects.workspaces(repositoryOf(incident));
  const timings = await runBaseTests(workspaces, incident.base, { memo: store.records.memo(incidentId), signal });
  if (!timings) return;
  const isNews = timings.testMs >= NOTICEABLE_MS && !(await store.records.get(timingsId(incident), 'timings'));
  if (isNews) await store.records.put(incidentId, 'update', timingsPart(incident, timings), 'timings');
  await store.records.put(timingsId(incident), 'timings', timings);
}

/** How the project is set up and tested, for a doctor. */
export async function commandsPart({ store, projects }: IncidentContext, incident: Incident): Promise<string> {
  const workspaces = await projects.workspaces(repositoryOf(incident));
  if (workspaces.sandbox.missing) {
    return 'This machine has no sandbox, so your commands will be refused. Work by reading the code.';
  }
  const { setup } = incident.project;
  const test = await testCommand(workspaces, incident.base);
  const timings = await store.records.get(timingsId(incident), 'timings');
  return sections(
    listed("## The project's commands\n", [
      setup ? `Its set-up is run for you: ${setup}` : 'It has no set-up, so no dependencies are installed.',
      test ? `Its tests run with: ${test.line}` : 'No test command is known: look for one in its manifest.',
    ]),
    timings && timingsPart(incident, timings),
  );
}
