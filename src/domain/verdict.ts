import type { Judgement, Opinion, TicketCase, Verdict } from './case-file.ts';
import { holds } from './objection.ts';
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
  /** An agent gave out, and no validator gave an opinion. */
  unjudged?: boolean;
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

/** The objections whose checks the harness ran, and found to hold. */
function shownByRuns(opinion: Opinion | null): string[] {
  const held = opinion?.attempts?.filter(holds) ?? [];
  return held.map(({ objection }) => `${objection?.claim} Its check holds. ${objection?.reason}`);
}

function byValidator(opinion: Opinion): Judgement {
  const { verdict, confidence, reasoning, objections, condition, attempts = [] } = opinion;
  const given: Judgement = { verdict, confidence, decidedBy: 'validator', reasoning, objections, condition: null };
  const shown = shownByRuns(opinion);
  if (shown.length > 0) {
    return { ...given, verdict: 'rejected', confidence: 'high', objections: [...shown, ...objections] };
  }
  if (verdict === 'rejected' && attempts.some(({ objection }) => objection)) {
    return {
      ...given,
      confidence: 'low',
      reasoning: `No run supports this rejection: the validator's checks were set aside. ${reasoning}`,
      objections: objections.map((objection) => `Not shown by a run: ${objection}`),
    };
  }
  return { ...given, condition: verdict === 'conditional' ? condition : null };
}

/** The validator's word, which counts only if something was run; else what the harness knows itself. */
function ticketCaseOf({ proof, validator }: VerdictInputs): TicketCase | undefined {
  const opinion = typeof validator === 'object' && 'verdict' in validator ? validator : null;
  if (!opinion?.ticketCase)
    return proof?.failsBefore && proof.reproduction?.author === 'ticket' ? 'reproduced' : undefined;
  return proof?.failsBefore || opinion.attempts?.length ? opinion.ticketCase : 'not-reproduced';
}

/** The verdict of one pass. The proof can lower the validator's verdict and never raises it. */
export function judge(inputs: VerdictInputs): Judgement {
  const ticketCase = ticketCaseOf(inputs);
  return { ...weigh(inputs), ...(ticketCase && { ticketCase }) };
}

function weigh({ proof, isRevert, validator }: VerdictInputs): Judgement {
  if (proof?.outcome === 'unfinished') return inconclusive(`The proof could not be run. ${proof.summary}`);
  const opinion = typeof validator === 'object' && 'verdict' in validator ? validator : null;

  if (proof?.outcome === 'failed' || (proof?.outcome === 'breaks-tests' && !isRevert)) {
    const objections = [proof.summary, ...shownByRuns(opinion), ...(opinion?.objections ?? [])];
    const reasoning = `The proof failed. ${proof.summary}`;
    return { verdict: 'rejected', confidence: 'high', decidedBy: 'proof', reasoning, objections, condition: null };
  }
  const silence = typeof validator === 'object' && 'silent' in validator ? validator.silent : null;
  // A reversal is no model's work, so it stands without one. But a person must give the review that was expected.
  if (silence !== null && !(isRevert && proof?.passesAfter)) {
    return inconclusive(`The validator gave no verdict: ${silence}`);
  }

  const judgement = opinion ? byValidator(opinion) : byProofAlone(proof);
  const held = reservations(proof);
  if (silence !== null) held.push(`No model judged this reversal, so check what it undoes. ${silence}`);
  if (held.length === 0 || !['validated', 'conditional'].includes(judgement.verdict)) return judgement;
  return {
    ...judgement,
    verdict: 'conditional',
    confidence: opinion?.confidence ?? 'medium',
    condition: [...held, judgement.condition].filter(Boolean).join(' '),
  };
}
