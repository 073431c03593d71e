import { tmpdir } from 'node:os';
import { loadSettings } from '../../src/config/settings.ts';
import { findTemporalBinary } from '../../src/daemon/temporal/binary.ts';

/** The real Temporal CLI, found as the product finds it, whatever warroom.yaml the checkout holds. */
export async function temporalBinary() {
  const { config, cacheDir } = await loadSettings({ ...process.env, WARROOM_CONFIG: undefined }, tmpdir());
  return findTemporalBinary({ configured: config.temporal.binary, cacheDir, log: console.error });
}
