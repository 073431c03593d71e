import type { StepLabel } from '../src/services/progress.ts';
import type { Store } from '../src/store/store.ts';
import { isRecord } from '../src/text/is-record.ts';

/** The actor and the title of the steps that often take long. Any other is the coordinator's, and goes by its name. */
const KNOWN: Record<string, [actor: string, title: string]> = {
  openIncident: ['intake', 'Opening the incident'],
  findFailingTests: ['tests', 'Running the tests'],
  surveyScene: ['locator', 'Looking for the likeliest files'],
  isCovered: ['coordinator', 'Trying the open pull requests'],
  examineHistory: ['regression-doctor', 'Searching the history'],
  searchHistory: ['regression-doctor', 'Searching the history'],
  warmUp: ['proof', 'Running the tests on the base'],
  proveFix: ['proof', 'Proving the fix'],
  callModel: ['agent', 'Taking a turn'],
  callTool: ['agent', 'Using a tool'],
  planShipment: ['shipper', 'Planning the shipment'],
  proveShipment: ['shipper', 'Proving the fix on the newest code'],
  commitShipment: ['shipper', 'Committing the fix'],
  pushShipment: ['shipper', 'Pushing the fix'],
  openPullRequest: ['shipper', 'Opening the pull request'],
  openReview: ['intake', 'Opening the review'],
  prepareReview: ['collect', 'Collecting the change'],
  runProjectChecks: ['checks', "Running the project's checks"],
  proveReviewedChange: ['proof', 'Proving the change'],
  openProof: ['proof', 'Finding the change'],
  runProof: ['proof', 'Proving the change'],
  postProof: ['post', 'Posting the proof'],
  hearSecondOpinion: ['checks', 'Getting a second opinion'],
  tryReproduction: ['reproduction', "Running a finding's reproduction"],
  checkFix: ['fixer', 'Checking the fix'],
  deliverFix: ['fixer', 'Delivering the fix'],
  openEval: ['eval', 'Reading the history'],
  mineCommit: ['mining', 'Trying a commit'],
  chooseCases: ['mining', 'Writing the complaints'],
  openEvalRun: ['eval', 'Copying the earlier history'],
  gradeEvalRun: ['grading', 'Running the hidden tests'],
  openSweep: ['sweep', 'Opening the sweep'],
};
const RUN_KEYS = ['incidentId', 'sweepId', 'evalId', 'id'];
/** Nobody waits for these: they belong to no run, or look in on one that has ended. */
const UNWATCHED = ['drainQueue', 'awaitDaemon', 'checkPullRequest'];

function idIn(argument: unknown, keys: string[]): string | undefined {
  const values = isRecord(argument) ? keys.map((key) => argument[key]) : [argument];
  return values.find((value) => typeof value === 'string');
}

/** Every step is given its run's id or its agent's, bare or in an object, before any other text. */
export async function labelStep(
  { agents }: Pick<Store, 'agents'>,
  name: string,
  args: unknown[],
): Promise<StepLabel | null> {
  if (UNWATCHED.includes(name)) return null;
  const [actor, title] = KNOWN[name] ?? ['coordinator', name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)];
  const agentId = (isRecord(args[0]) || name === 'endAgent') && idIn(args[0], ['agentId']);
  if (agentId) {
    const { runId, definition } = await agents.brief(agentId);
    return { runId, actor: definition.name, title };
  }
  const runId = args.map((argument) => idIn(argument, RUN_KEYS)).find(Boolean);
  return runId ? { runId, actor, title } : null;
}
