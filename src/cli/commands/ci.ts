import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { loadSettings } from '../../config/settings.ts';
import { type Env, readEnv } from '../../config/variables.ts';
import { HostRole } from '../../daemon/host-role.ts';
import { withServices } from '../../daemon/with-services.ts';
import { messageOf, UnavailableError } from '../../domain/errors.ts';
import { createRedactor } from '../../domain/redact.ts';
import type { Priority } from '../../domain/review/finding.ts';
import { inline } from '../../render/markdown.ts';
import { newRunId } from '../../services/runs.ts';
import { during } from '../../workspace/progress.ts';
import { chooseWork, type JobName, type Skipped } from '../ci/choose-job.ts';
import type { ProjectFlags } from '../ci/configure.ts';
import { findRun, type Plan, planJob } from '../ci/plan.ts';
import { readResult } from '../ci/read-result.ts';
import { type Report, writeReport } from '../ci/write-report.ts';
import { say } from '../output.ts';

interface Options extends ProjectFlags {
  job?: JobName;
  target?: string;
  failOn?: Priority;
  report?: string;
  ship: boolean;
}

/** Each job has a store and a Temporal of its own, which end with it. */
const SERVER_VARIABLES = ['WARROOM_DATABASE_URL', 'TEMPORAL_ADDRESS', 'WARROOM_CONFIG'];

async function plan(env: Env, home: string, options: Options): Promise<Plan | Skipped> {
  const run = findRun(env);
  const work = chooseWork(run.event, options.job, options.target || undefined);
  if ('skipped' in work) return work;
  const own = Object.fromEntries(Object.entries(env).filter(([name]) => !SERVER_VARIABLES.includes(name)));
  const bare = await loadSettings({ ...own, ...run.env, WARROOM_HOME: home }, home);
  const settings = { ...bare, env: { ...bare.env, WARROOM_CONFIG: env.WARROOM_CONFIG } };
  return withServices(settings, 'file', (services) => planJob(services, run, work, options));
}

async function runCommand(planned: Plan, id: string, options: Options, signal: AbortSignal, role: HostRole) {
  const common = { id, project: planned.project };
  if ('request' in planned) {
    const { investigate } = await import('./investigate.ts');
    const { complaint = '', ...request } = planned.request;
    return investigate(complaint ? [complaint] : [], { ...request, ...common, ship: options.ship }, signal, role);
  }
  const { target, head, fork, runsCode, post } = planned;
  if (planned.job === 'prove') {
    // Most changes bring no test that fails without them, so a proof is a gate only for those who name the job.
    const advisory = options.job !== 'prove';
    return (await import('./prove.ts')).prove(target, { ...common, post, checks: true, advisory }, signal, role);
  }
  const request = { ...common, post, pushed: { head, authorTrusted: !fork }, ...(!runsCode && { checks: false }) };
  await (await import('./review.ts')).review([target], { ...request, failOn: options.failOn }, signal, role);
}

function notesOn(planned: Plan): string[] {
  const notes = [
    planned.settings.config.sandbox.mode === 'off' && 'Commands run with no sandbox, as the config says.',
    'post' in planned && !planned.post && 'Nothing is posted, since the token of this job cannot write.',
    'runsCode' in planned && !planned.runsCode && "The fork's code is read and not run, since this job holds secrets.",
  ];
  return notes.filter((note) => note !== false);
}

async function carryOut(planned: Plan, options: Options, signal: AbortSignal): Promise<Report> {
  const { settings, job } = planned;
  const id = ('request' in planned && planned.request.id) || newRunId();
  const notes = notesOn(planned);
  for (const note of notes) say(note);
  return withServices(settings, 'file', async (services) => {
    // Without one, this fails before a ticket is claimed or a model is paid.
    await services.projects.sandbox();
    const role = new HostRole(settings, say);
    const failure = await role
      .takeEarly()
      .then(() => runCommand(planned, id, options, signal, role))
      .then(() => undefined, messageOf)
      .finally(() => role.release());
    const result = (await readResult(services, job, id)) ?? { outcome: 'error', summary: '', json: null };
    const { redact } = services;
    const why = failure ?? result.failure;
    return { ...result, job, notes, summary: redact(result.summary), failure: why && redact(why) };
  });
}

function skippedReport({ skipped }: Skipped): Report {
  say(`Nothing to do. ${skipped}`);
  const summary = `warroom had nothing to do. ${inline(skipped)}`;
  return { job: 'none', outcome: 'skipped', notes: [], summary, json: { skipped } };
}

export async function ci(options: Options, signal: AbortSignal): Promise<void> {
  const env = readEnv(process.env);
  const folder = options.report && resolve(options.report);
  const home = await mkdtemp(join(env.RUNNER_TEMP ?? tmpdir(), 'warroom-'));
  // No relative path may lead into the runner's checkout, which may be a fork's.
  process.chdir(home);
  let report: Report;
  try {
    const planned = await during('reading the repository', () => plan(env, home, options));
    report = 'skipped' in planned ? skippedReport(planned) : await carryOut(planned, options, signal);
  } catch (error) {
    const failure = createRedactor(env)(messageOf(error));
    await writeReport({ job: 'none', outcome: 'error', failure, notes: [], summary: '', json: null }, env, folder);
    throw error;
  } finally {
    process.chdir(tmpdir());
    await rm(home, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
  }
  await writeReport(report, env, folder);
  if (report.failure) throw new UnavailableError(report.failure);
}
