import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { UnavailableError, UsageError } from '../src/domain/errors.ts';
import { describeFault, faultsAt, takeBatch } from '../test/faults/matrix.ts';
import { runScenario } from '../test/faults/run.ts';
import { SCENARIOS } from '../test/faults/scenarios.ts';
import { startServers } from '../test/faults/servers.ts';
import type { Benchmark, Row } from './support/benchmark.ts';

const OPTIONS = {
  only: { type: 'string', default: '' },
  seed: { type: 'string', default: '1' },
  batch: { type: 'string', default: '16' },
  lanes: { type: 'string', default: '4' },
} as const;

const KINDS = {
  kill: 'SIGKILL of the worker',
  temporal: 'SIGKILL of Temporal',
  postgres: 'Crash of PostgreSQL',
};

function kindOf({ mode, moment, service }): string {
  if (mode === 'kill') return `${KINDS.kill}: ${service ? 'outside write' : moment}`;
  return KINDS[mode] ?? `Bad answer: ${service}`;
}

function complain(type: string, { struck, problems, log }): void {
  const file = join(mkdtempSync(join(tmpdir(), 'warroom-faults-')), 'worker.log');
  writeFileSync(file, log);
  console.error([`A run of ${type} ended wrongly (${file}).`, ...problems, ...struck.map(describeFault)].join('\n  '));
}

/** A fault can change a run so that it passes another fault's point no more. That one waits for a later run. */
async function work(servers, type: string, waiting, size: number, runs): Promise<void> {
  for (let turn = 0; waiting.length > 0; turn++) {
    const batch = takeBatch(waiting, size, { postgres: turn % 2 === 1 });
    if (batch.length === 0) continue;
    const run = await runScenario(servers, type, batch);
    runs.push(run);
    if (run.problems.length > 0) complain(type, run);
    const missed = batch.filter((fault) => !run.struck.includes(fault));
    if (run.struck.length > 0) waiting.push(...missed);
    else console.error(['Never reached:', ...missed.map(describeFault)].join('\n  '));
    console.error(`${type}: ${waiting.length} faults are waiting.`);
  }
}

async function measure(lanes, type: string, { only, seed, batch }): Promise<Row[]> {
  const clean = await runScenario(lanes[0], type);
  if (clean.problems.length > 0) {
    complain(type, clean);
    throw new UnavailableError(`a run of ${type} without any fault ended wrongly`);
  }
  const planned = faultsAt(clean.points, seed).filter((fault) => new RegExp(only).test(describeFault(fault)));
  const [waiting, runs] = [[...planned], []];
  await Promise.all(lanes.map((servers) => work(servers, type, waiting, Number(batch), runs)));

  const sound = runs.filter(({ problems }) => problems.length === 0);
  const survived = sound.flatMap(({ struck }) => struck);
  const row = (measure: string, good: number, all: number): Row => {
    return {
      measure: `${type}, ${measure}`,
      baseline: '',
      warroom: `${good} of ${all}`,
      target: 'all',
      met: good === all,
    };
  };
  const count = (faults, kind: string): number => faults.filter((fault) => kindOf(fault) === kind).length;
  return [
    ...[...new Set(planned.map(kindOf))].sort().map((kind) => row(kind, count(survived, kind), count(planned, kind))),
    row('runs that ended rightly', sound.length, runs.length),
  ];
}

/** The whole fault matrix; docs/durability.md has its options. */
const faults: Benchmark = async ({ args }) => {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  const types = Object.keys(SCENARIOS).filter((type) => positionals.length === 0 || positionals.includes(type));
  if (types.length < positionals.length) throw new UsageError(`name ${Object.keys(SCENARIOS).join(' or ')}`);
  if (![values.batch, values.lanes].every((text) => /^[1-9]\d*$/.test(text))) {
    throw new UsageError('give --batch and --lanes whole numbers above 0');
  }
  const lanes = await Promise.all(Array.from({ length: Number(values.lanes) }, startServers));
  try {
    const rows: Row[] = [];
    for (const type of types) rows.push(...(await measure(lanes, type, values)));
    return rows;
  } finally {
    await Promise.all(lanes.map((servers) => servers.stop()));
  }
};

export default faults;
