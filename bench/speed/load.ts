import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { readRecord } from '../../src/daemon/temporal/server-record.ts';
import { soundTeam, synthesis } from '../../test/support/cart.ts';
import type { Row } from '../support/benchmark.ts';
import { openSite, type Site } from './site.ts';

const FEW = 20;
const MANY = 200;
const TARGET = 1.2;
const MOST_MEGABYTES = 1000;
const SAMPLE_MS = 500;

interface Load {
  secondsEach: number;
  shipped: number;
  /** Peak resident memory. */
  megabytes: { daemon: number; temporal: number };
}

function residentMegabytes(pid: number): number {
  return (Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)])) * 1024) / 1e6;
}

/** Each is a whole incident: a doctor, a bisection, a proof, a validator and a branch. Returns how many shipped. */
async function burst({ model, temporal }: Site, name: string, count: number): Promise<number> {
  model.script(name, soundTeam({ synthesis: [synthesis()] }));
  const one = async (at: number) => (await temporal.start('incident', { complaint: `${name} ${at}` })).result();
  const results = await Promise.allSettled(Array.from({ length: count }, (_, at) => one(at)));
  return results.filter((result) => result.status === 'fulfilled' && result.value.pullRequest).length;
}

/** On a new daemon that lets all of them run at once. */
async function measure(dir: string, count: number): Promise<Load> {
  mkdirSync(dir);
  const site = await openSite(dir, { limits: { concurrentIncidents: MANY } });
  const server = await readRecord(join(site.home, 'temporal'));
  const megabytes = { daemon: 0, temporal: 0 };
  const sampler = setInterval(() => {
    megabytes.daemon = Math.max(megabytes.daemon, residentMegabytes(site.daemon.pid));
    megabytes.temporal = Math.max(megabytes.temporal, residentMegabytes(server?.pid ?? 0));
  }, SAMPLE_MS);
  try {
    const start = performance.now();
    const shipped = await burst(site, 'Wrong totals', count);
    return { secondsEach: (performance.now() - start) / 1000 / count, shipped, megabytes };
  } finally {
    clearInterval(sampler);
    await site.close();
  }
}

export async function loadRows(dir: string): Promise<Row[]> {
  const few = await measure(join(dir, 'few'), FEW);
  const many = await measure(join(dir, 'many'), MANY);
  const memory = (part: keyof Load['megabytes']) => ({
    baseline: `${FEW}: ${few.megabytes[part].toFixed(0)} MB`,
    warroom: `${many.megabytes[part].toFixed(0)} MB`,
  });
  return [
    {
      measure: `${MANY} incidents at once: total time ÷ incidents`,
      baseline: `${FEW}: ${few.secondsEach.toFixed(2)} s`,
      warroom: `${many.secondsEach.toFixed(2)} s (${(many.secondsEach / few.secondsEach).toFixed(2)}×)`,
      target: `${TARGET}×`,
      met: many.secondsEach <= TARGET * few.secondsEach,
    },
    {
      measure: 'Of those, shipped',
      baseline: `${few.shipped} of ${FEW}`,
      warroom: `${many.shipped} of ${MANY}`,
      target: 'all',
      met: many.shipped === MANY && few.shipped === FEW,
    },
    {
      measure: "The daemon's peak memory",
      ...memory('daemon'),
      target: 'under 1 GB',
      met: many.megabytes.daemon < MOST_MEGABYTES,
    },
    { measure: "The built-in Temporal's peak memory", ...memory('temporal'), target: '', met: null },
  ];
}
