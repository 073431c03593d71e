const SPEAKS_OF_FLAKINESS =
  /\b(flak[ey]|flaki|intermittent|sporadic|non-?deterministic|randomly|at random|occasional|now and then|sometimes fail|fails? (only )?sometimes)/i;

/** Whether a complaint says that the failure comes and goes, so that a few passes show nothing. */
export function speaksOfFlakiness(complaint: string): boolean {
  return SPEAKS_OF_FLAKINESS.test(complaint);
}
