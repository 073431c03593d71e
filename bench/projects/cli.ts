import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import Database from 'libsql';
import { parse, stringify } from 'yaml';
import { type Checkout, workingFolder } from './cases.ts';
import { userEnvironment } from './shell.ts';

const CLI = fileURLToPath(new URL('../../bin/warroom.js', import.meta.url));
const GRACE_MS = 30_000;

/** A project after `warroom init`, with a data folder of its own. */
export interface Installation {
  cwd: string;
  home: string;
  env: NodeJS.ProcessEnv;
  /** The project's keys in the config. */
  project: Record<string, unknown>;
}

export interface IncidentEvent {
  actor: string;
  text: string;
  at: string;
}

export interface Investigation {
  /** When the command was started, as `Date.now()`. */
  began: number;
  events: IncidentEvent[];
  /** What `--json` printed, if anything. */
  result: {
    proof: { outcome: string } | null;
    regression: { outcome: string } | null;
  } | null;
  timedOut: boolean;
  lastWords: string;
}

export interface Limits {
  timeoutMs: number;
  /** Cancels the incident once its progress matches. */
  until?: RegExp;
  verbose?: boolean;
}

async function warroom({ cwd, env }: Pick<Installation, 'cwd' | 'env'>, ...args: string[]): Promise<string> {
  return (await promisify(execFile)(process.execPath, [CLI, ...args], { cwd, env, timeout: 60_000 })).stdout;
}

/** Runs `warroom init`, and makes the case's edits to what it wrote. */
export async function init(checkout: Checkout, home: string): Promise<Installation> {
  const env = { ...userEnvironment(), WARROOM_HOME: home, WARROOM_MODEL: 'none' };
  const { file, name } = JSON.parse(await warroom({ cwd: workingFolder(checkout), env }, 'init', '--json'));
  const config = parse(await readFile(file, 'utf8'));
  const keys = Object.entries({ ...config.projects[name], ...checkout.config });
  const project = Object.fromEntries(keys.filter(([, value]) => value !== null));
  await writeFile(file, stringify({ ...config, projects: { [name]: project } }));
  return { cwd: dirname(file), home, env, project };
}

/** The events of the incident that was opened since `began`. The JSON of an incident has none to the millisecond. */
function eventsSince({ home }: Installation, began: number): (IncidentEvent & { id: string })[] {
  const file = join(home, 'warroom.db');
  if (!existsSync(file)) return [];
  const database = new Database(file, { timeout: 5000 });
  try {
    const query = `select id, actor, text, at from events join incidents on id = run_id where opened_at >= ? order by seq`;
    return database.prepare(query).all(new Date(began).toISOString()) as (IncidentEvent & { id: string })[];
  } finally {
    database.close();
  }
}

/** An incident that was only interrupted would be taken up again, beside the next one. */
async function cancel(installation: Installation, began: number): Promise<void> {
  const [first] = eventsSince(installation, began);
  if (first) await warroom(installation, 'incidents', 'cancel', first.id);
}

export async function investigate(
  installation: Installation,
  { report, repro, good }: Pick<Checkout, 'report' | 'repro' | 'good'>,
  { timeoutMs, until, verbose }: Limits,
): Promise<Investigation> {
  const { cwd, env } = installation;
  const args = ['investigate', '--repro', repro, '--good', good, '--no-ship', '--json', '--', report];
  const began = Date.now();
  const child = spawn(process.execPath, [CLI, ...args], { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  let [printed, said, timedOut] = ['', '', false];
  let stopping: Promise<void> | undefined;
  const stop = (): void => {
    // It may end by itself meanwhile, and then there is nothing to cancel.
    stopping ??= cancel(installation, began)
      .catch(() => {})
      .then(() => void setTimeout(() => child.kill('SIGKILL'), GRACE_MS).unref());
  };
  const timer = setTimeout(() => {
    timedOut = true;
    stop();
  }, timeoutMs);
  child.stdout.setEncoding('utf8').on('data', (text) => {
    printed += text;
  });
  child.stderr.setEncoding('utf8').on('data', (text) => {
    if (verbose) process.stderr.write(text);
    said = said.slice(-4000) + text;
    if (until?.test(said)) stop();
  });
  await once(child, 'close').finally(() => clearTimeout(timer));
  await stopping;
  return {
    began,
    events: eventsSince(installation, began),
    result: printed.trim() ? JSON.parse(printed) : null,
    timedOut,
    lastWords: said.trim().split('\n').at(-1) ?? '',
  };
}
