import type { CoveringPullRequest, Incident } from '../../domain/case-file.ts';
import { succeeded } from '../../domain/command.ts';
import { RetryLaterError, WarroomError } from '../../domain/errors.ts';
import { BRANCH_PREFIX } from '../../domain/naming.ts';
import { frozenFiles, type Reproduction } from '../../domain/reproduction.ts';
import { confirmReproduction } from '../../evidence/proof/confirm-reproduction.ts';
import { reproduce } from '../../evidence/reproduce.ts';
import { carryFix } from '../../workspace/commit/carry-fix.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { diffTrees, overlay } from '../../workspace/git/trees.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { loadCaseFile, repositoryOf } from '../case-file.ts';
import type { IncidentContext } from '../context.ts';

const BRANCHES_TRIED = 20;
/** One bad answer must not lead to a second pull request, nor a forge that is down hold up the investigation. */
const TRIES = 3;

/** The base with a branch's change on it. The branch alone might pass merely by being older than the bug. */
async function withChangeOf(mirror: Mirror, tip: string, base: string): Promise<string | null> {
  const fork = await mirror.mergeBase(tip, base);
  if (!fork) return null;
  const carried = await carryFix(mirror, { base: fork, diff: await diffTrees(mirror, fork, tip) }, base);
  return carried.ok ? carried.tree : null;
}

function passesOn(
  workspaces: WorkspaceFactory,
  { base }: Incident,
  tree: string,
  reproduction: Reproduction,
  signal: AbortSignal,
): Promise<boolean> {
  return workspaces.use(async (workspace) => {
    await workspace.checkout(base, await overlay(workspaces.mirror, tree, frozenFiles(reproduction)));
    if (await workspace.setUp(signal)) return false;
    // Twice, so that one lucky run of a flaky reproduction does not send the ticket away.
    const passes = async (): Promise<boolean> => succeeded(await reproduce(workspace, reproduction, { signal }));
    return (await passes()) && passes();
  });
}

async function findCover(
  context: IncidentContext,
  incident: Incident,
  reproduction: Reproduction,
): Promise<CoveringPullRequest | null> {
  const { store, projects, signal } = context;
  const forge = await projects.forge(incident.project);
  // An operator who runs a complaint again by hand, with nothing to duplicate, wants it run.
  if (!incident.ship || !(forge.hosted || incident.via || incident.tracked)) return null;
  const open = (await forge.listOpenPullRequests(BRANCH_PREFIX)).slice(0, BRANCHES_TRIED);
  if (open.length === 0) return null;

  const workspaces = await projects.workspaces(repositoryOf(incident));
  const onBase = await confirmReproduction(
    workspaces,
    { ...incident, reproduction },
    { memo: store.records.memo(incident.id), signal },
  );
  if (!onBase.usable) return null;
  for (const { number, url, headBranch: branch } of open) {
    const tip = await forge.fetchBranch(workspaces.mirror, branch);
    const tree = tip && (await withChangeOf(workspaces.mirror, tip, incident.base));
    if (tree && (await passesOn(workspaces, incident, tree, reproduction, signal)))
      return { number: forge.hosted ? number : null, url, branch };
  }
  return null;
}

/** Tries the reproduction on warroom's open pull requests. True if one of them already mends it. */
export async function isCovered(context: IncidentContext, incidentId: string): Promise<boolean> {
  const { store, redact } = context;
  const { incident, reproduction } = await loadCaseFile(store, incidentId);
  const say = (text: string): Promise<void> =>
    store.events.add(incidentId, { actor: 'coordinator', text: redact(text) });
  try {
    const cover = reproduction && (await findCover(context, incident, reproduction));
    if (!cover) return false;
    await store.records.put(incidentId, 'cover', cover);
    await say(`The reproduction passes with ${cover.branch}.`);
    return true;
  } catch (error) {
    const mayPass = error instanceof RetryLaterError && context.attempt < TRIES;
    if (mayPass || !(error instanceof WarroomError)) throw error;
    await say(`Open pull requests could not be checked for this fix. ${error.message}`);
    return false;
  }
}
