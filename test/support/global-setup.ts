import { temporalBinary } from './temporal.ts';

/** Fills the cache before any test starts, so that test files do not each download the server. */
export async function setup() {
  await temporalBinary();
}
