import { identity } from '../../config/select-project.ts';
import { messageOf } from '../../domain/errors.ts';
import { type Eval, type EvalCase, isBug, type MinedBug, type PassedOver } from '../../domain/eval/eval.ts';
import { plural, shortSha } from '../../domain/text.ts';
import { splitChange } from '../../evidence/change-proof/split-change.ts';
import { ticketAt, ticketCandidates } from '../../review/linked-ticket.ts';
import { withCommands } from '../../review/proof/open-proof.ts';
import type { StepContext } from '../../services/services.ts';
import { digest } from '../../text/digest.ts';
import { showsAll, spoilersOf, ticketBefore, tooManyTests } from './complaint.ts';
import { messageOfCommit, mine } from './mine-commit.ts';

export interface CommitRef {
  evalId: string;
  commit: string;
}

/** Raise it when mining would make something else of a commit. */
const MINING_VERSION = 3;

/** What was mined holds for every later eval that runs the same repository in the same way. */
export function miningId({ project, detectsCommands }: Pick<Eval, 'project' | 'detectsCommands'>): string {
  const { repo, dir, setup, test, env, testReports, services } = project;
  return `mined-${MINING_VERSION}-${digest(JSON.stringify([identity(repo), dir, setup, test, env, testReports, services, detectsCommands]))}`;
}

/** Output names the workspace that it came from, which means nothing to a later run. */
function withoutWorkspaces(text: string, runId: string): string {
  return text.replace(new RegExp(String.raw`[^\s("'[]*/workspaces/${runId}/[^/\s]+/`, 'g'), '');
}

async function mineAnew(context: StepContext, run: Eval, commit: string): Promise<MinedBug | PassedOver> {
  const { store, projects, signal, redact } = context;
  const mirror = await projects.mirrorAt({ project: run.project, base: commit });
  const parent = await mirror.resolve(`${commit}^`);
  const project = run.detectsCommands ? await withCommands(context, run.project, mirror, parent) : run.project;
  const runId = `${run.id}-${shortSha(commit)}`;
  try {
    const workspaces = await projects.workspaces({ runId, project, base: commit });
    const memo = store.records.memo(run.id, commit);
    const { mined: raw, lasting } = await mine(workspaces, { commit, parent, named: run.named }, { memo, signal });
    const clean = (text: string): string => redact(withoutWorkspaces(text, runId));
    const words = isBug(raw) ? { symptom: clean(raw.symptom) } : { reason: clean(raw.reason) };
    const mined = { ...raw, ...words, subject: redact(raw.subject) };
    if (lasting) await store.records.put(miningId(run), 'mined-commit', mined, commit);
    return mined;
  } finally {
    await projects.clear(runId);
  }
}

/** Why a bug is no case for this eval, if it is not. */
function whyUnfit({ newName, cause, tests }: MinedBug, { named, mode }: Eval): string | null {
  if (newName && !named) return `Its tests use "${newName}", which only the fix brings.`;
  if (!showsAll(tests) && !named) return tooManyTests(tests);
  return mode === 'reviews' && !cause ? 'No commit with a parent wrote the lines that it changes.' : null;
}

async function note({ store }: StepContext, evalId: string, mined: MinedBug | PassedOver): Promise<boolean> {
  const { commit, subject } = mined;
  await store.records.put(evalId, 'eval-candidate', mined, commit);
  const text = isBug(mined)
    ? `${shortSha(commit)} is a case, with ${plural(mined.tests.length, 'hidden test')}: ${subject}`
    : `${shortSha(commit)} is no case. ${mined.reason}`;
  await store.events.add(evalId, { actor: 'mining', text });
  return isBug(mined);
}

/** Whether the commit makes a case. One that is known is not run again. */
export async function mineCommit(context: StepContext, { evalId, commit }: CommitRef): Promise<boolean> {
  const { evals, records } = context.store;
  const run = await evals.get(evalId);
  const mined = (await records.get(miningId(run), 'mined-commit', commit)) ?? (await mineAnew(context, run, commit));
  const reason = isBug(mined) && whyUnfit(mined, run);
  return note(context, evalId, reason ? { commit, subject: mined.subject, reason } : mined);
}

export async function recordUnmined(
  context: StepContext,
  { evalId, commit }: CommitRef,
  cause: string,
): Promise<false> {
  await note(context, evalId, { commit, subject: '', reason: context.redact(`It could not be tried. ${cause}`) });
  return false;
}

/** The first ticket that the fix's message names and that can be read as it stood before the fix. */
async function linkedComplaint(
  context: StepContext,
  run: Eval,
  bug: MinedBug,
): Promise<Pick<EvalCase, 'complaint' | 'ticket'> | null> {
  const { store, projects, settings, redact } = context;
  const mirror = await projects.mirrorAt({ project: run.project, base: bug.commit });
  const message = await messageOfCommit(mirror, bug.commit);
  const at = (url: string): ReturnType<typeof ticketAt> =>
    ticketAt(url, { project: run.project, scope: { pull: null } }, settings.env);
  // A squashed commit's subject ends in its pull request, which describes the fix.
  const description = message.replace(/^(.*) \(#\d+\)(?=\n|$)/, '$1');
  const references = ticketCandidates(
    { branch: null, description, commits: [], pull: null },
    (url) => at(url) !== null,
  );
  for (const reference of references) {
    const { id, project } = at(reference) ?? { id: reference, project: run.project };
    try {
      const tracker = await projects.tracker(project, id);
      const ticket = await tracker.find(id);
      if (!ticket) continue;
      const spoilers = spoilersOf(await splitChange(mirror, bug.parent, bug.commit), message);
      const { date } = await mirror.commitInfo(bug.commit);
      const complaint = ticketBefore(ticket, await tracker.comments(ticket.id), date, spoilers);
      if (complaint) return { complaint: redact(complaint), ticket: ticket.id };
    } catch (error) {
      await store.events.add(run.id, {
        actor: 'mining',
        text: redact(`Ticket ${id} could not be read. ${messageOf(error)}`),
      });
    }
  }
  return null;
}

/** Gives each mined bug its complaint, and returns how many cases there are. */
export async function chooseCases(context: StepContext, evalId: string): Promise<number> {
  const { evals, records, events } = context.store;
  const run = await evals.get(evalId);
  const tried = await records.all(evalId, 'eval-candidate');
  const bugs = run.candidates.flatMap((commit) => tried.get(commit) ?? []).filter(isBug);
  const cases: EvalCase[] = [];
  for (const bug of bugs) {
    const { symptom, ...rest } = bug;
    cases.push({ ...rest, ...((await linkedComplaint(context, run, bug)) ?? { complaint: symptom, ticket: null }) });
  }
  await records.put(evalId, 'eval-cases', cases);
  await events.add(evalId, {
    actor: 'mining',
    text: `${plural(cases.length, 'case')} from ${plural(tried.size, 'commit')}.`,
  });
  return cases.length;
}
