import type { FileEvidence, SignalName } from '../../src/evidence/locate/evidence.ts';
import { PRIORS } from '../../src/evidence/locate/file-kinds.ts';
import { WEIGHTS, type Weights } from '../../src/evidence/locate/rank.ts';

export interface Example {
  evidence: FileEvidence[];
  fixed: string[];
}

const SIGNALS = Object.keys(WEIGHTS) as SignalName[];
const STEPS = 60;
const STEP_SIZE = 5;
// Pulls each weight towards 1, so that a signal which few reports have cannot run away.
const REGULARISATION = 0.004;

export function evenWeights(): Weights {
  return Object.fromEntries(SIGNALS.map((signal) => [signal, 1])) as Weights;
}

/** Adds to `slope` the gradient of the log of the probability that a softmax of the scores gives to the fixed files. */
function addGradient({ evidence, fixed }: Example, weights: Weights, slope: Map<SignalName, number>): void {
  const files = evidence.map(({ path, kind, clues }) => {
    const sum = clues.reduce((total, { signal, strength }) => total + weights[signal] * strength, 0);
    return { clues, prior: PRIORS[kind], odds: Math.exp(sum * PRIORS[kind]), right: fixed.includes(path) };
  });
  const allOdds = files.reduce((sum, { odds }) => sum + odds, 0);
  const rightOdds = files.reduce((sum, { odds, right }) => sum + (right ? odds : 0), 0);
  if (rightOdds === 0) return;
  for (const { clues, prior, odds, right } of files) {
    const pull = (right ? odds / rightOdds : 0) - odds / allOdds;
    for (const { signal, strength } of clues) slope.set(signal, (slope.get(signal) ?? 0) + pull * strength * prior);
  }
}

/** The weights that suit `examples` best, found by gradient ascent from even ones. It never sees warroom's own. */
export function fitWeights(examples: Example[]): Weights {
  const weights = evenWeights();
  for (let step = 0; step < STEPS; step++) {
    const slope = new Map<SignalName, number>();
    for (const example of examples) addGradient(example, weights, slope);
    for (const [signal, sum] of slope) {
      const pull = sum / examples.length - REGULARISATION * (weights[signal] - 1);
      weights[signal] = Math.max(0, weights[signal] + STEP_SIZE * pull);
    }
  }
  return weights;
}
