import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fanOutRows } from './review/fan-out.ts';
import { triageRows } from './review/triage.ts';
import type { BenchOptions, Row } from './support/benchmark.ts';

const PARTS = { 'fan-out': fanOutRows, triage: triageRows };

/** `-- fan-out` or `-- triage` runs just that part. */
export default async function review({ args }: BenchOptions): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [name, measure] of Object.entries(PARTS)) {
    if (args.length > 0 && !args.includes(name)) continue;
    const dir = await mkdtemp(join(tmpdir(), 'warroom-bench-'));
    rows.push(...(await measure(dir).finally(() => rm(dir, { recursive: true, force: true, maxRetries: 3 }))));
  }
  return rows;
}
