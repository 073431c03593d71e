import type { ChangeProof } from '../../domain/change-proof.ts';
import type { ProofRun } from '../../domain/review/proof-run.ts';
import { proveChange } from '../../evidence/change-proof/prove-change.ts';
import { standingOf } from '../../render/change-proof.ts';
import { repositoryOf, treeOf } from '../code.ts';
import type { ReviewContext, ReviewStores } from '../context.ts';

type Subject = Omit<ProofRun, 'post'>;

function notRun(base: string, summary: string): ChangeProof {
  return {
    ...{ outcome: 'unproven', summary, base, tree: null, diff: '', reproduction: null, before: null, after: null },
    ...{ failsBefore: null, passesAfter: null, tests: null, flags: [], reproRuns: 0, sandboxed: true },
    ...{ changedTests: { files: [], onBase: null, names: [] }, unneeded: [] },
  };
}

async function proofOf({ store, projects, signal }: ReviewContext, subject: Subject): Promise<ChangeProof> {
  const { id, scope, repro, runsCode } = subject;
  const base = scope.base ?? scope.head;
  if (!runsCode) {
    return notRun(
      base,
      'Its author cannot push to the repository, so its code was not run: read it, then pass --checks.',
    );
  }
  const workspaces = await projects.workspaces(repositoryOf(subject));
  const { missing } = workspaces.sandbox;
  // The operator's commands may run without a sandbox, but not on a stranger's code.
  if (missing !== null && scope.pull?.trusted === false) {
    return notRun(base, `An outsider's code runs only in a sandbox. ${missing}`);
  }
  const head = await treeOf(store, workspaces.mirror, id, scope);
  return proveChange(workspaces, { base, head, repro }, { memo: store.records.memo(id), signal });
}

/** Proves the change and stores the proof, unless that is done already. A step that is retried repeats no run. */
export async function ensureProof(context: ReviewContext, subject: Subject): Promise<ChangeProof> {
  const { store, redact } = context;
  const stored = await store.records.get(subject.id, 'change-proof');
  if (stored) return stored;
  // The diff can be had from git, and may be large or hold a secret.
  const made = { ...(await proofOf(context, subject)), diff: '' };
  const proof = JSON.parse(JSON.stringify(made), (_, value) => (typeof value === 'string' ? redact(value) : value));
  await store.records.put(subject.id, 'change-proof', proof);
  await store.events.add(subject.id, { actor: 'proof', text: `${standingOf(proof)}.` });
  return proof;
}

export async function loadProofRun({ records }: ReviewStores, id: string): Promise<ProofRun> {
  const run = await records.get(id, 'proof-run');
  if (!run) throw new Error(`The store has lost the request of proof ${id}.`);
  return run;
}

export async function runProof(context: ReviewContext, id: string): Promise<ChangeProof['outcome']> {
  try {
    return (await ensureProof(context, await loadProofRun(context.store, id))).outcome;
  } finally {
    await context.projects.clear(id);
  }
}
