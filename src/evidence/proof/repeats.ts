/** Runs on the base, and how many there are in all once they disagree. */
export const STEADY_RUNS = 3;
const UNSTEADY_RUNS = 10;

/** Where flakiness is suspected, the base is run until it has failed this often and passed once, within these limits. */
const TELLING_FAILURES = 5;
const MOST_RUNS = 60;
const MOST_RUNS_ALL_FAILING = 20;

// With three failures before them, four passes come by luck less than once in 100, whatever the failure rate.
const STEADY_PASSES = 4;
const MOST_PASSES_A_RUN = 4;
const LUCK = 0.01;

/** Whether the base has to be run again. `thorough`: a few equal results are not taken for a steady one. */
export function needsAnotherRun(failures: number, runs: number, thorough: boolean): boolean {
  if (!thorough) return runs < (failures % runs === 0 ? STEADY_RUNS : UNSTEADY_RUNS);
  if (failures === runs) return runs < MOST_RUNS_ALL_FAILING;
  return runs < (failures < TELLING_FAILURES ? MOST_RUNS : UNSTEADY_RUNS);
}

/** How many passes in a row show that a reproduction with this record is mended; null if it fails too seldom. */
export function passesNeeded(failures: number, runs: number): number | null {
  if (failures === runs) return STEADY_PASSES;
  // Fisher's exact test: the chance that all the failures fell on the base, if the fix made no difference.
  let chance = 1;
  for (let passes = 1; passes <= MOST_PASSES_A_RUN * Math.max(runs, UNSTEADY_RUNS); passes++) {
    chance *= (runs + passes - failures) / (runs + passes);
    if (chance < LUCK) return Math.max(passes, STEADY_PASSES);
  }
  return null;
}
