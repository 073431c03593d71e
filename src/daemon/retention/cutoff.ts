const DAY_MS = 24 * 3_600_000;

/** What is older than this goes. Null if nothing ever does. */
export function cutoff(days: number | 'forever'): Date | null {
  return days === 'forever' ? null : new Date(Date.now() - days * DAY_MS);
}
