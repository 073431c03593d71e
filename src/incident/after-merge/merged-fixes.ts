import type { MergedFix, Rerun } from '../../domain/after-merge.ts';
import type { CaseFile } from '../../domain/case-file.ts';
import { describeReproduction, type Reproduction } from '../../domain/reproduction.ts';
import { rerunReproduction } from '../../evidence/proof/rerun.ts';
import { digest } from '../../text/digest.ts';
import { repositoryOf } from '../case-file.ts';
import type { IncidentContext, IncidentStores } from '../context.ts';

const ledgerOf = (project: string): string => `merged-${digest(project)}`;

export function checksOf(reproduction: Reproduction | null | undefined): string[] {
  if (!reproduction) return [];
  const tests = reproduction.kind === 'command' && reproduction.tests;
  return tests ? tests.map(({ name }) => name) : [describeReproduction(reproduction)];
}

export function rememberMerge({ records }: IncidentStores, { incident, proof }: CaseFile): Promise<void> {
  const fix = { incidentId: incident.id, checks: checksOf(proof?.reproduction) };
  return records.put(ledgerOf(incident.project.name), 'merged-fix', fix, incident.id);
}

/** Newest first. */
export async function mergedFixes({ records }: IncidentStores, project: string): Promise<MergedFix[]> {
  return (await records.values(ledgerOf(project), 'merged-fix')).reverse();
}

/** Runs the reproduction that `file` was proven with on `commit`, in a workspace of the run `runId`. */
export async function rerunOn(
  { projects, signal, redact }: IncidentContext,
  { incident, proof }: CaseFile,
  commit: string,
  runId = incident.id,
): Promise<Rerun> {
  const workspaces = await projects.workspaces({ ...repositoryOf(incident), runId, base: commit });
  const rerun = await rerunReproduction(workspaces, { commit, proof, complaint: incident.complaint }, signal);
  return { ...rerun, detail: redact(rerun.detail) };
}
