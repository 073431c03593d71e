/** Runs on the base, and how many there are in all once they disagree. */
export const STEADY_RUNS = 3;
export const UNSTEADY_RUNS = 10;

// With three failures before them, four passes come by luck less than once in 100, whatever the failure rate.
const STEADY_PASSES = 4;
const MOST_PASSES = 40;
const LUCK = 0.01;

/** How many passes in a row show that a reproduction with this record is mended; null if it fails too seldom. */
export function passesNeeded(failures: number, runs: number): number | null {
  if (failures === runs) return STEADY_PASSES;
  // Fisher's exact test: the chance that all the failures fell on the base, if the fix made no difference.
  let chance = 1;
  for (let passes = 1; passes <= MOST_PASSES; passes++) {
    chance *= (runs + passes - failures) / (runs + passes);
    if (chance < LUCK) return Math.max(passes, STEADY_PASSES);
  }
  return null;
}
