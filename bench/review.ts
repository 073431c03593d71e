import { blindRows } from './review/blind.ts';
import { fanOutRows } from './review/fan-out.ts';
import { triageRows } from './review/triage.ts';
import type { BenchOptions, Row } from './support/benchmark.ts';
import { inParts } from './support/parts.ts';

const speed = inParts({ 'fan-out': fanOutRows, triage: triageRows });

/** The blind reviews need a model, so they run only when asked for. */
export default function review(options: BenchOptions): Promise<Row[]> {
  const [part, ...args] = options.args;
  return part === 'blind' ? blindRows({ ...options, args }) : speed(options);
}
