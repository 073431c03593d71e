import type { Judgement, Opinion, Verdict } from './case-file.ts';
import type { Proof } from './proof.ts';

export interface VerdictInputs {
  /** Null when the diagnosis comes with no fix. */
  proof: Proof | null;
  /** Whether the fix reverses a commit, which may rightly break the tests that the commit brought. */
  isRevert: boolean;
  /** The validator's opinion; or that there is no model; or why the validator gave none. */
  validator: Opinion | 'no-model' | { silent: string };
}

export interface Ruling {
  verdict: Verdict;
  /** Who tries again after a rejection. */
  doctors: string[];
}

export function inconclusive(reasoning: string, objections: string[] = []): Judgement {
  return { verdict: 'inconclusive', confidence: null, decidedBy: 'machinery', reasoning, objections, condition: null };
}

/** What a person must accept before this candidate ships, whoever else approves of it. */
function reservations(proof: Proof | null): string[] {
  const flagged = proof?.flags.filter(({ level }) => level === 'review').map(({ detail }) => detail) ?? [];
  if (proof?.outcome !== 'breaks-tests') return flagged;
  const broken = proof.tests?.newFailures.join(', ');
  return [
    `The revert mends the bug but breaks these tests, so decide which behaviour is right: ${broken}.`,
    ...flagged,
  ];
}

function byProofAlone(proof: Proof | null): Judgement {
  if (!proof) return inconclusive('There is no fix to prove, and no model to judge the diagnosis.');
  if (proof.outcome === 'unproven') return inconclusive(proof.summary);
  const reasoning = proof.summary;
  return { verdict: 'validated', confidence: 'high', decidedBy: 'proof', reasoning, objections: [], condition: null };
}

function byValidator({ verdict, confidence, reasoning, objections, condition }: Opinion): Judgement {
  const kept = verdict === 'conditional' ? condition : null;
  return { verdict, confidence, decidedBy: 'validator', reasoning, objections, condition: kept };
}

/** The verdict of one pass. The proof can lower the validator's verdict and never raises it. */
export function judge({ proof, isRevert, validator }: VerdictInputs): Judgement {
  if (proof?.outcome === 'unfinished') return inconclusive(`The proof could not be run. ${proof.summary}`);
  const opinion = typeof validator === 'object' && 'verdict' in validator ? validator : null;

  if (proof?.outcome === 'failed' || (proof?.outcome === 'breaks-tests' && !isRevert)) {
    const objections = [proof.summary, ...(opinion?.objections ?? [])];
    const reasoning = `The proof failed. ${proof.summary}`;
    return { verdict: 'rejected', confidence: 'high', decidedBy: 'proof', reasoning, objections, condition: null };
  }
  if (typeof validator === 'object' && 'silent' in validator) {
    return inconclusive(`The validator gave no verdict: ${validator.silent}`);
  }

  const judgement = opinion ? byValidator(opinion) : byProofAlone(proof);
  const held = reservations(proof);
  if (held.length === 0 || !['validated', 'conditional'].includes(judgement.verdict)) return judgement;
  return {
    ...judgement,
    verdict: 'conditional',
    confidence: opinion?.confidence ?? 'medium',
    condition: [...held, judgement.condition].filter(Boolean).join(' '),
  };
}
