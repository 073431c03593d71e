import type { Benchmark } from './support/benchmark.ts';
import { measureBurst } from './webhooks/burst.ts';
import { checkSamples } from './webhooks/samples.ts';

/** With `--data`, it also checks the bodies in its `webhooks` folder; `-- samples` does only that. */
const webhooks: Benchmark = async ({ data, args }) => [
  ...(data ? [checkSamples(data)] : []),
  ...(args.includes('samples') ? [] : await measureBurst()),
];

export default webhooks;
