import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { UsageError } from '../src/domain/errors.ts';
import { git } from '../src/workspace/git/git.ts';
import { accuracyRows, type Outcome, runCases, weightRows } from './locate/accuracy.ts';
import { type Case, readCases } from './locate/cases.ts';
import { type Subject, speedRows } from './locate/speed.ts';
import { type BenchOptions, type Row, requireInputs } from './support/benchmark.ts';
import { borrowMirror } from './support/borrow-mirror.ts';
import { findClone, requireClone } from './support/find-clone.ts';

interface Flags {
  time: string;
  speedOnly?: boolean;
  weights?: boolean;
}

const TIMED_REPORTS = 7;

function parseFlags(args: string[]): Flags {
  return new Command('npm run bench -- locate --data DIR --repos DIR --')
    .option(
      '--time <REPO>',
      'a clone of about 2,000 files to time; without it, the largest in the data',
      'sphinx-doc/sphinx',
    )
    .option('--speed-only', 'leave out accuracy')
    .option('--weights', 'also rank with even weights, and with each signal left out')
    .parse(args, { from: 'user' })
    .opts();
}

async function measureAccuracy(cases: Case[], repos: string, scratch: string): Promise<Outcome[]> {
  const clones = new Map(cases.map(({ repo }) => [repo, requireClone(repos, repo)]));
  const outcomes: Outcome[] = [];
  for (const [repo, clone] of clones) {
    const own = cases.filter((item) => item.repo === repo);
    console.error(`locate: ${repo}, ${own.length} reports`);
    const mirror = await borrowMirror(scratch, clone);
    for (const { id, base_commit } of own) {
      const { exitCode } = await mirror.try(['cat-file', '-e', base_commit]);
      if (exitCode !== 0) throw new UsageError(`${clone} lacks ${base_commit}, the base of ${id}: fetch that commit.`);
    }
    outcomes.push(...(await runCases(mirror, own, scratch)));
  }
  return outcomes;
}

async function largestClone(names: string[], repos: string, scratch: string): Promise<Subject> {
  const subjects: Subject[] = [];
  for (const repo of names) {
    const clone = requireClone(repos, repo);
    const mirror = await borrowMirror(scratch, clone);
    const commit = (await git(['rev-parse', 'HEAD'], { cwd: clone })).toString().trim();
    subjects.push({ repo, mirror, commit, files: (await mirror.entries(commit)).length });
  }
  return subjects.reduce((largest, subject) => (subject.files > largest.files ? subject : largest));
}

export default async function locateBenchmark(options: BenchOptions): Promise<Row[]> {
  const { data, repos } = requireInputs(options);
  const flags = parseFlags(options.args);
  const cases = await readCases(data);
  const scratch = await mkdtemp(join(tmpdir(), 'warroom-bench-'));
  try {
    const timed = findClone(repos, flags.time) ? [flags.time] : [...new Set(cases.map(({ repo }) => repo))];
    const stride = Math.ceil(cases.length / TIMED_REPORTS);
    const reports = cases.filter((_, at) => at % stride === 0).map(({ report }) => report);
    const speed = await speedRows(await largestClone(timed, repos, scratch), reports, scratch);
    if (flags.speedOnly) return speed;
    const outcomes = await measureAccuracy(cases, repos, scratch);
    return [...accuracyRows(outcomes), ...(flags.weights ? weightRows(outcomes) : []), ...speed];
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
