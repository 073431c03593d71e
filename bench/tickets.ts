import { spawn } from 'node:child_process';
import { mkdir, mkdtemp, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { total } from '../src/domain/budget.ts';
import { UnavailableError, UsageError } from '../src/domain/errors.ts';
import { git } from '../src/workspace/git/git.ts';
import { mustPass, shell } from './projects/shell.ts';
import { type Case, readCases } from './regressions/cases.ts';
import { type BenchOptions, MissingInputError, type Row, requireInputs } from './support/benchmark.ts';
import { requireClone } from './support/find-clone.ts';
import { type Figures, figuresOf } from './tickets/figures.ts';

interface Flags {
  case?: string[];
  home?: string;
  incident?: string;
}

const CLI = fileURLToPath(new URL('../bin/warroom.js', import.meta.url));
const TIME_TARGET = 3;
const TOKEN_TARGET = 1 / 3;

function parseFlags(args: string[]): Flags {
  return new Command('npm run bench -- tickets --')
    .option('--case <ID...>', 'the cases of regressions.json to run')
    .option('--home <DIR>', 'keep each data folder in here; with --incident, the data folder to read')
    .option('--incident <ID>', 'run only the baseline, and take the figures of this finished incident')
    .parse(args, { from: 'user' })
    .opts();
}

/** Installs just the case's packages: old manifests name many that cannot be installed today. */
function setupOf({ npm_packages: packages }: Case): string {
  if (packages.length === 0) return '';
  const install = `npm install --prefix .packages --ignore-scripts --no-audit --no-fund ${packages.join(' ')}`;
  return `rm -rf node_modules && mkdir .packages && ${install} && mv .packages/node_modules . && rm -r .packages`;
}

/** A checkout whose history ends at the case's head, so that no agent can read the real fix. */
async function checkOut(one: Case, repos: string, dir: string): Promise<string> {
  await git(['init', '--quiet', '--initial-branch=main', dir]);
  await git(['-C', dir, 'fetch', '--quiet', requireClone(repos, one.repo), one.head]);
  await git(['-C', dir, 'reset', '--quiet', '--hard', one.head]);
  return dir;
}

/** One set-up, from an empty package cache as warroom's is, and two runs of the tests. */
async function timeBaseline(one: Case, cwd: string): Promise<number> {
  const place = { cwd, env: { npm_config_cache: `${cwd}-cache` } };
  const runs = setupOf(one) ? [await mustPass(setupOf(one), place)] : [];
  for (let run = 0; run < 2; run++) runs.push(await shell(one.test_command ?? '', place));
  return total(runs, ({ ms }) => ms);
}

async function investigate(one: Case, repo: string, home: string): Promise<{ id: string; commandMs: number }> {
  const flags = ['--repo', repo, '--setup', setupOf(one), '--test', one.test_command ?? '', '--no-ship', '--json'];
  const began = performance.now();
  const child = spawn(process.execPath, [CLI, 'investigate', ...flags, '--', one.report], {
    cwd: process.env.INIT_CWD,
    env: { ...process.env, WARROOM_HOME: home },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const printed = await text(child.stdout);
  if (!printed.trim()) throw new UnavailableError(`warroom gave no result for ${one.id}: see its messages above.`);
  return { id: JSON.parse(printed).id, commandMs: performance.now() - began };
}

function rowsOf({ id }: Case, baselineMs: number, figures: Figures, commandMs?: number): Row[] {
  const { verdict, openMs, modelMs, agents } = figures;
  const row = (measure: string, warroom: string): Row => {
    return { measure: `${id}: ${measure}`, baseline: '', warroom, target: '', met: null };
  };
  const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;
  const timeRow = (measure: string, ms: number): Row => ({
    ...row(measure, `${seconds(ms)} (${(ms / baselineMs).toFixed(2)}×)`),
    ...{ baseline: seconds(baselineMs), target: `At most ${TIME_TARGET}×`, met: ms <= TIME_TARGET * baselineMs },
  });
  const others = agents.filter(({ role }) => role !== 'doctor');
  const share = total(others, ({ tokens }) => tokens) / total(agents, ({ tokens }) => tokens);
  return [
    row('verdict', verdict),
    timeRow('time with no model call pending', openMs - modelMs),
    ...(commandMs ? [timeRow("the same, with warroom's start and stop", commandMs - modelMs)] : []),
    ...agents.map(({ name, turns, tokens }) => row(`tokens of the ${name}`, `${tokens} in ${turns} turns`)),
    {
      ...row('tokens of all but the doctors', agents.length > 0 ? `${(share * 100).toFixed(1)}%` : 'no model answered'),
      ...{ target: 'At most a third', met: share <= TOKEN_TARGET },
    },
  ];
}

async function measure(one: Case, repos: string, dir: string, flags: Flags): Promise<Row[]> {
  const kept = flags.home && resolve(process.env.INIT_CWD ?? '.', flags.home);
  const baselineMs = await timeBaseline(one, await checkOut(one, repos, join(dir, 'baseline')));
  if (kept && flags.incident) return rowsOf(one, baselineMs, figuresOf(kept, flags.incident));

  // A folder of its own, so that no cache is warm and no earlier incident gives the answer away.
  await mkdir(kept ?? dir, { recursive: true });
  const home = await mkdtemp(join(kept ?? dir, `${one.id}-`));
  const { id, commandMs } = await investigate(one, await checkOut(one, repos, join(dir, basename(one.repo))), home);
  if (kept) console.error(`Incident ${id} is in ${home}.`);
  return rowsOf(one, baselineMs, figuresOf(home, id), commandMs);
}

/** Real reports with no reproduction, answered by the configured model: warroom's own time, and tokens by agent. */
export default async function tickets(options: BenchOptions): Promise<Row[]> {
  const { data, repos } = requireInputs(options);
  const flags = parseFlags(options.args);
  if (!flags.case) throw new MissingInputError('it calls your model, so it needs -- --case ID');
  if (flags.incident && (!flags.home || flags.case.length > 1)) {
    throw new UsageError('--incident needs --home, and the one --case that it ran.');
  }
  const cases = (await readCases(data)).filter(({ test_command: test }) => test);
  const chosen = flags.case.map((id) => {
    const one = cases.find((other) => other.id === id);
    if (one) return one;
    throw new UsageError(`No case ${id} has a test command: choose from ${cases.map((other) => other.id).join(', ')}.`);
  });
  const rows: Row[] = [];
  for (const one of chosen) {
    const dir = await realpath(await mkdtemp(join(tmpdir(), 'warroom-bench-')));
    rows.push(...(await measure(one, repos, dir, flags).finally(() => rm(dir, { recursive: true, force: true }))));
  }
  return rows;
}
