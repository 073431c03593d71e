import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { locate } from '../../src/evidence/locate/locate.ts';
import type { Mirror } from '../../src/workspace/git/mirror.ts';
import type { Row } from '../support/benchmark.ts';
import { median } from '../support/median.ts';
import { Baseline } from './baseline.ts';

export interface Subject {
  repo: string;
  mirror: Mirror;
  commit: string;
  files: number;
}

const TARGET_SECONDS = 3;
const TARGET_FILES = 2000;

interface Timing {
  seconds: number;
  /** Of this process, without git's. Other load on the machine hardly moves it. */
  cpuSeconds: number;
}

async function timed(run: () => Promise<unknown>): Promise<Timing> {
  const [start, used] = [performance.now(), process.cpuUsage()];
  await run();
  const { user, system } = process.cpuUsage(used);
  return { seconds: (performance.now() - start) / 1000, cpuSeconds: (user + system) / 1e6 };
}

function medianOf(timings: Timing[], clock: keyof Timing): number {
  return median(timings.map((timing) => timing[clock]));
}

/** Times each report with the baseline, an empty cache and a full one in turn, so that all three meet the same load. */
export async function speedRows(
  { repo, mirror, commit, files }: Subject,
  reports: string[],
  scratch: string,
): Promise<Row[]> {
  const times = { baseline: [] as Timing[], cold: [] as Timing[], warm: [] as Timing[] };
  let longestStall = 0;
  for (const report of reports) {
    const cacheDir = await mkdtemp(join(scratch, 'cache-'));
    times.baseline.push(await timed(() => new Baseline(mirror).rank(commit, report)));
    const stalls = monitorEventLoopDelay();
    stalls.enable();
    times.cold.push(await timed(() => locate(mirror, commit, report, { cacheDir })));
    times.warm.push(await timed(() => locate(mirror, commit, report, { cacheDir })));
    stalls.disable();
    longestStall = Math.max(longestStall, stalls.max / 1e6);
  }
  const baseline = medianOf(times.baseline, 'seconds');
  const rows = (['cold', 'warm'] as const).map((cache) => {
    const time = medianOf(times[cache], 'seconds');
    return {
      measure: `Locate: a report on ${files} files (${repo}), ${cache} cache`,
      baseline: `BM25 ${baseline.toFixed(2)} s`,
      warroom: `${time.toFixed(2)} s (${(time / baseline).toFixed(1)}×)`,
      target: `under ${TARGET_SECONDS} s on ${TARGET_FILES} files`,
      // A smaller repository can miss the target but cannot prove it.
      met: time >= TARGET_SECONDS ? false : files >= TARGET_FILES || null,
    };
  });
  const cpu = (timings: Timing[]): string => medianOf(timings, 'cpuSeconds').toFixed(2);
  const stall = `${longestStall.toFixed(0)} ms`;
  return [
    ...rows,
    {
      measure: '  CPU time without git, cold / warm',
      baseline: `BM25 ${cpu(times.baseline)} s`,
      warroom: `${cpu(times.cold)} / ${cpu(times.warm)} s`,
      target: '',
      met: null,
    },
    { measure: '  longest stall of the event loop', baseline: '', warroom: stall, target: '', met: null },
  ];
}
