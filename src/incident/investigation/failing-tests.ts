import type { CaseFile } from '../../domain/case-file.ts';
import type { RegressionReport } from '../../domain/evidence.ts';
import { FAILING_TESTS, type TestSurvey } from '../../domain/failing-tests.ts';
import { signatureOf } from '../../domain/naming.ts';
import type { Reproduction } from '../../domain/reproduction.ts';
import { plural } from '../../domain/text.ts';
import { inconclusive } from '../../domain/verdict.ts';
import { testsOfCulprit } from '../../evidence/failing-tests/culprits-tests.ts';
import { surveyTests } from '../../evidence/failing-tests/survey-tests.ts';
import { testCommand } from '../../evidence/run-suite.ts';
import { titleOf } from '../../text/title.ts';
import { loadCaseFile, repositoryOf } from '../case-file.ts';
import type { IncidentContext } from '../context.ts';
import { showRunState } from '../status-comment.ts';

const ACTOR = 'tests';
const TITLES = { green: 'The tests pass', flaky: 'Some tests are flaky', 'cannot-run': 'The tests cannot run' };

/** What was said of the failure beforehand, such as a CI job's log, follows what the tests say. */
function withComplaint(survey: TestSurvey, given: string): TestSurvey {
  if (survey.outcome !== 'broken' || given === FAILING_TESTS) return survey;
  return { ...survey, complaint: `${survey.complaint}\n\n${given}` };
}

/** Makes the broken tests the incident's complaint and reproduction. With none, it ends the incident and is false. */
export async function findFailingTests(context: IncidentContext, incidentId: string): Promise<boolean> {
  const { store, projects, signal, redact } = context;
  await showRunState(context, incidentId, 'investigating');
  const { incident, tests: known } = await loadCaseFile(store, incidentId);
  const workspaces = await projects.workspaces(repositoryOf(incident));
  const { base, complaint: given } = incident;
  const survey = known ?? withComplaint(await surveyTests(workspaces, base, { ciLog: given, signal }), given);
  await store.records.put(incidentId, 'tests', survey);
  await store.events.add(incidentId, { actor: ACTOR, text: redact(survey.summary) });
  const reword = (complaint: string): Promise<void> =>
    store.incidents.reword({ ...incident, complaint, title: titleOf(complaint) }, signatureOf(complaint));
  if (survey.outcome !== 'broken') {
    if (given === FAILING_TESTS) await reword(TITLES[survey.outcome]);
    await store.records.put(incidentId, 'judgement', inconclusive(redact(survey.summary)), 1);
    return false;
  }

  const { command, causes } = survey;
  const [{ tests }] = causes;
  const author = (await testCommand(workspaces, base))?.author ?? 'repository';
  const reproduction: Reproduction = {
    kind: 'command',
    author,
    command,
    files: [],
    ...(tests.length > 0 && { tests }),
  };
  await store.records.put(incidentId, 'reproduction', reproduction, 'tests');
  await reword(redact(survey.complaint));
  await store.events.add(incidentId, { actor: ACTOR, text: redact(`The reproduction is \`${command}\`.`) });
  return true;
}

type Search = (reproduction: Reproduction, good: string) => Promise<RegressionReport>;

/**
 * Output only hints at what fails for one cause, and the culprit settles it. If it broke more tests than were
 * searched with, or fewer, `search` is given just those, so that the reversal mends all that it broke.
 */
export async function regroupByCulprit(
  context: IncidentContext,
  { incident, reproduction, tests: survey }: CaseFile,
  report: RegressionReport,
  search: Search,
): Promise<RegressionReport> {
  if (report.outcome !== 'culprit' || survey?.outcome !== 'broken' || reproduction?.kind !== 'command') return report;
  const { store, projects, signal } = context;
  const broken = survey.causes.flatMap(({ tests }) => tests);
  const workspaces = await projects.workspaces(repositoryOf(incident));
  const command = await testCommand(workspaces, incident.base);
  if (broken.length < 2 || !command) return report;

  const blamed = { base: incident.base, culprit: report.culprit.sha, patch: report.revert?.patch ?? null };
  const { mended, unmended } = await testsOfCulprit(workspaces, command, blamed, broken, signal);
  const tests = [...mended, ...unmended];
  const names = tests.map(({ name }) => name);
  const isSame =
    names.toSorted().join() ===
    reproduction.tests
      ?.map(({ name }) => name)
      .sort()
      .join();
  const areFewer = names.every((name) => reproduction.tests?.some((test) => test.name === name));
  const regrouped = { ...reproduction, command: areFewer ? reproduction.command : command.line, tests };
  const again = unmended.length > 0 && !isSame ? await search(regrouped, report.good) : null;
  if (again?.outcome !== 'culprit' || !again.revert) {
    await store.records.put(incident.id, 'tests', { ...survey, alsoMended: mended.map(({ name }) => name) });
    return report;
  }

  const others = survey.causes
    .map((cause) => ({ ...cause, tests: cause.tests.filter(({ name }) => !names.includes(name)) }))
    .filter((cause) => cause.tests.length > 0);
  const own = { ...survey.causes[0], tests };
  await store.records.put(incident.id, 'tests', { ...survey, command: regrouped.command, causes: [own, ...others] });
  await store.records.put(incident.id, 'reproduction', regrouped, 'tests');
  const text = `Of the ${plural(broken.length, 'broken test')}, the culprit broke ${tests.length}: the reproduction is judged by those.`;
  await store.events.add(incident.id, { actor: ACTOR, text });
  return again;
}

/** Adds the pull request that brought the culprit. A forge that cannot say costs no more than that. */
export async function withCulpritsPull(
  { projects, log }: IncidentContext,
  { incident }: CaseFile,
  report: RegressionReport,
): Promise<RegressionReport> {
  if (report.outcome !== 'culprit' || !incident.fromTests) return report;
  const { builds } = await projects.forge(incident.project);
  const pull = await builds?.pullRequestOf(report.culprit.sha).catch((err: unknown) => log.warn({ err }));
  return pull ? { ...report, culprit: { ...report.culprit, pull } } : report;
}
