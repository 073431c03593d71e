import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import { loadSettings } from '../../src/config/settings.ts';
import { findTemporalBinary } from '../../src/daemon/temporal/binary.ts';
import { UnavailableError } from '../../src/domain/errors.ts';
import { createSampleProject } from '../../test/support/sample-projects.ts';
import type { Row } from '../support/benchmark.ts';
import { median } from '../support/median.ts';
import type { Checkout } from './cases.ts';
import { type Installation, init, investigate } from './cli.ts';

const ROUNDS = 5;
const TARGET = 1.5;
const TIMEOUT_MS = 120_000;
/** A line of progress from anyone but intake, which runs before Temporal starts. */
const FIRST_STEP = /^\s*\d+s {2}(?!intake)/m;

const beside = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

async function bareStart(args: string[], { env }: Installation): Promise<number> {
  const began = Date.now();
  const command = [beside('bare-start.js'), ...args];
  const { stdout } = await promisify(execFile)(process.execPath, command, { env, timeout: TIMEOUT_MS });
  return Number(/Ended at (\d+)/.exec(stdout)?.[1]) - began;
}

async function firstStep(installation: Installation, checkout: Checkout): Promise<number> {
  const run = await investigate(installation, checkout, { timeoutMs: TIMEOUT_MS, until: FIRST_STEP });
  const step = run.events.find(({ actor }) => actor !== 'intake');
  if (!step || run.timedOut) throw new UnavailableError(`the incident took no step: ${run.lastWords}`);
  return Date.parse(step.at) - run.began;
}

/** Each side is a new process, with a new database. Both have their workflows bundled beforehand. */
export async function firstStepRows(dir: string): Promise<Row[]> {
  const checkout = createSampleProject('node', join(dir, 'shop'), { commits: 3 });
  const installation = await init(checkout, join(dir, 'home'));
  const { config, cacheDir } = await loadSettings(installation.env, installation.cwd);
  const binary = await findTemporalBinary({ configured: config.temporal.binary, cacheDir, log: console.error });
  const bundle = join(dir, 'bare-workflow.js');
  const workflowsPath = beside('../speed/bare-workflow.ts');
  await writeFile(bundle, (await bundleWorkflowCode({ workflowsPath, logger: new DefaultLogger('ERROR') })).code);

  const [bares, ours]: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    const home = join(dir, `home-${round}`);
    bares.push(await bareStart([binary, bundle, join(dir, `temporal-${round}.db`)], installation));
    ours.push(await firstStep({ ...installation, home, env: { ...installation.env, WARROOM_HOME: home } }, checkout));
  }
  const [bare, first] = [median(bares) / 1000, median(ours) / 1000];
  return [
    {
      measure: "A one-shot command's first step",
      baseline: `a bare server and one workflow: ${bare.toFixed(2)} s`,
      warroom: `${first.toFixed(2)} s (${(first / bare).toFixed(2)}×)`,
      target: `At most ${TARGET}×`,
      met: first <= TARGET * bare,
    },
  ];
}
