/** The time, in the form in which it is stored. */
export function now(): string {
  return new Date().toISOString();
}
