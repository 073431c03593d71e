import type { ChangeProof } from '../../domain/change-proof.ts';

/** What `warroom prove --json` prints of a proof. Scripts rely on its keys: add to them, and rename none. */
export function proofJson(proof: ChangeProof) {
  const { outcome, failsBefore, passesAfter, flags, summary, changedTests, unneeded, base, tree, sandboxed } = proof;
  const newFailures = proof.tests?.newFailures ?? [];
  const command = proof.tests?.command.line ?? null;
  return {
    ...{ outcome, failsBefore, passesAfter, newFailures, flags },
    ...{ summary, tests: changedTests, unneeded, command, checks: proof.checks ?? [], base, tree, sandboxed },
  };
}
