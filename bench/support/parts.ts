import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UsageError } from '../../src/domain/errors.ts';
import type { Benchmark, Row } from './benchmark.ts';

/** A benchmark whose parts each get an empty folder. Naming some after the second `--` runs just those. */
export function inParts(parts: Record<string, (dir: string) => Promise<Row[]>>): Benchmark {
  return async ({ args }) => {
    const unknown = args.find((name) => !Object.hasOwn(parts, name));
    if (unknown) throw new UsageError(`it has no part "${unknown}"; choose from ${Object.keys(parts).join(', ')}`);
    const rows: Row[] = [];
    for (const [name, measure] of Object.entries(parts)) {
      if (args.length > 0 && !args.includes(name)) continue;
      const dir = await mkdtemp(join(tmpdir(), 'warroom-bench-'));
      rows.push(...(await measure(dir).finally(() => rm(dir, { recursive: true, force: true, maxRetries: 3 }))));
    }
    return rows;
  };
}
