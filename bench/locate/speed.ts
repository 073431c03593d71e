import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { locate } from '../../src/evidence/locate/locate.ts';
import type { Mirror } from '../../src/git/mirror.ts';
import type { Row } from '../support/benchmark.ts';
import { Baseline } from './baseline.ts';

export interface Subject {
  repo: string;
  mirror: Mirror;
  commit: string;
  files: number;
}

const TARGET_SECONDS = 3;
const TARGET_FILES = 2000;

async function seconds(run: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await run();
  return (performance.now() - start) / 1000;
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

/** Times each report with the baseline, an empty cache and a full one in turn, so that all three meet the same load. */
export async function speedRows(
  { repo, mirror, commit, files }: Subject,
  reports: string[],
  scratch: string,
): Promise<Row[]> {
  const times = { baseline: [] as number[], cold: [] as number[], warm: [] as number[] };
  let longestStall = 0;
  for (const report of reports) {
    const cacheDir = await mkdtemp(join(scratch, 'cache-'));
    times.baseline.push(await seconds(() => new Baseline(mirror).rank(commit, report)));
    const stalls = monitorEventLoopDelay();
    stalls.enable();
    times.cold.push(await seconds(() => locate(mirror, commit, report, { cacheDir })));
    times.warm.push(await seconds(() => locate(mirror, commit, report, { cacheDir })));
    stalls.disable();
    longestStall = Math.max(longestStall, stalls.max / 1e6);
  }
  const baseline = median(times.baseline);
  const rows = (['cold', 'warm'] as const).map((cache) => {
    const time = median(times[cache]);
    return {
      measure: `Locate: a report on ${files} files (${repo}), ${cache} cache`,
      baseline: `BM25 ${baseline.toFixed(2)} s`,
      warroom: `${time.toFixed(2)} s (${(time / baseline).toFixed(1)}×)`,
      target: `under ${TARGET_SECONDS} s on ${TARGET_FILES} files`,
      // A smaller repository can miss the target but cannot prove it.
      met: time >= TARGET_SECONDS ? false : files >= TARGET_FILES || null,
    };
  });
  const stall = `${longestStall.toFixed(0)} ms`;
  return [
    ...rows,
    { measure: '  longest stall of the event loop', baseline: '', warroom: stall, target: '', met: null },
  ];
}
