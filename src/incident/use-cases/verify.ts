import type { CaseFile } from '../../domain/case-file.ts';
import type { Memo } from '../../domain/evidence.ts';
import { withClearedFlags } from '../../domain/flag-clearance.ts';
import type { Proof } from '../../domain/proof.ts';
import { prove } from '../../evidence/proof/prove.ts';
import { clearedFlagsOf, knownToProof, repositoryOf } from '../case-file.ts';
import type { IncidentServices } from '../context.ts';

export interface Verification {
  holds: boolean;
  summary: string;
  proof: Proof | null;
}

const NO_MEMORY: Memo = { remember: (_, compute) => compute() };

/** Runs an incident's proof again from nothing: no model, and no result of an earlier run. */
export async function verifyIncident(
  services: IncidentServices,
  file: CaseFile,
  signal: AbortSignal,
): Promise<Verification> {
  const { incident, proof: recorded } = file;
  if (!recorded?.tree) return { holds: false, summary: 'The incident has no fix to verify.', proof: null };

  const { base, diff: patch, reproduction, tree } = recorded;
  const runId = `${incident.id}-verify-${process.pid}`;
  try {
    const workspaces = await services.projects.workspaces({ ...repositoryOf(incident), runId, base });
    const proof = await prove(
      workspaces,
      { base, patch, reproduction, ...knownToProof(file) },
      { memo: NO_MEMORY, signal },
    );
    if (proof.tree !== tree) return { holds: false, summary: `The fix no longer gives the tree ${tree}.`, proof };
    const cleared = withClearedFlags(proof, clearedFlagsOf(file, file.amended));
    return { holds: proof.outcome === 'proven', summary: proof.summary, proof: cleared };
  } finally {
    await services.projects.clear(runId);
  }
}
