import type { Benchmark } from './support/benchmark.ts';
import { driveWithAlertmanager } from './webhooks/alertmanager.ts';
import { measureBurst } from './webhooks/burst.ts';
import { checkSamples } from './webhooks/samples.ts';

/**
 * With `--data`, it also checks the bodies in its `webhooks` folder; `-- samples` does only that.
 * `-- alertmanager [PROGRAM]` runs a real Alertmanager instead of the burst.
 */
const webhooks: Benchmark = async ({ data, args: [mode, program] }) => {
  const samples = data ? [checkSamples(data)] : [];
  if (mode === 'samples') return samples;
  return [...samples, ...(mode === 'alertmanager' ? [await driveWithAlertmanager(program)] : await measureBurst())];
};

export default webhooks;
