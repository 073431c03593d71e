import type { MergeCheck } from '../../domain/after-merge.ts';
import type { CaseFile } from '../../domain/case-file.ts';
import { UsageError, WarroomError } from '../../domain/errors.ts';
import { branchOf } from '../../domain/naming.ts';
import { fetchBase } from '../../integrations/forge/base-branch.ts';
import { loadCaseFile } from '../case-file.ts';
import type { IncidentContext } from '../context.ts';
import { rememberMerge, rerunOn } from './merged-fixes.ts';
import { closeEarlierTicket } from './reopen-ticket.ts';

/** A forge that is down gets this many tries, and then the ticket is not kept waiting. */
const TRIES = 4;

/** The commit that the merge, the squash or the rebase left on the base. If the forge names none, the base's tip. */
async function mergedCommit({ projects, signal }: IncidentContext, { incident }: CaseFile): Promise<string> {
  const [forge, mirror] = await Promise.all([projects.forge(incident.project), projects.mirror(incident.project)]);
  const pull = await forge.findPullRequest(branchOf(incident));
  await mirror.fetch(signal);
  const tip = await fetchBase(forge, mirror, pull?.baseBranch);
  return pull?.mergeCommit ? mirror.resolve(pull.mergeCommit) : tip;
}

async function runOnMerge(context: IncidentContext, file: CaseFile): Promise<MergeCheck> {
  let commit: string | null = null;
  try {
    commit = await mergedCommit(context, file);
    return { ...(await rerunOn(context, file, commit)), commit };
  } catch (error) {
    if (!(error instanceof WarroomError) || (!(error instanceof UsageError) && context.attempt < TRIES)) throw error;
    return { outcome: 'not-run', commit, detail: context.redact(`The reproduction could not run. ${error.message}`) };
  }
}

/** Runs the frozen reproduction on the merged commit. Only a run that fails is held against the fix. */
export async function checkMerge(context: IncidentContext, incidentId: string): Promise<void> {
  const { store } = context;
  const file = await loadCaseFile(store, incidentId);
  const check = file.afterMerge ?? (await runOnMerge(context, file));
  await store.records.put(incidentId, 'after-merge', check);
  await store.events.add(incidentId, { actor: 'follower', text: check.detail });
  await rememberMerge(store, file);
  if (check.outcome === 'fails' && !file.relapse) {
    await store.records.put(incidentId, 'relapse', {
      detail: `It was merged with the bug still there. ${check.detail}`,
      incident: null,
    });
  }
  if (check.outcome === 'passes') await closeEarlierTicket(context, file);
}
