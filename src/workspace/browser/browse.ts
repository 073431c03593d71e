import { randomUUID } from 'node:crypto';
import { rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { BrowserStep } from '../../domain/browser-steps.ts';
import type { Author, RunResult } from '../../domain/command.ts';
import type { ReproductionRun } from '../../domain/reproduction.ts';
import { excerpt } from '../../domain/text.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import { refusal } from '../sandbox/supervise.ts';
import type { RunOptions, Workspace } from '../workspace.ts';
import { describeVisit } from './describe-visit.ts';
import { chromiumFiles, driverCommand, findChromium } from './driver-command.ts';
import { REPORT_MARK, type VisitPlan, type VisitReport } from './visit.ts';

const START_MS = 120_000;
const STEP_MS = 5000;

export interface BrowseOptions extends RunOptions {
  /** How long the app may take to listen. */
  startTimeoutMs?: number;
  /** How long a step waits for the page. */
  stepTimeoutMs?: number;
}

/**
 * Starts the project's app and Chromium in one sandboxed command, takes the steps, and stops both.
 * Exit code 1 means that a step failed. Whatever kept the steps from being tried is `refused`, never a failure.
 */
export async function browse(
  workspace: Workspace,
  steps: BrowserStep[],
  author: Author,
  options: BrowseOptions = {},
): Promise<ReproductionRun> {
  const { app, name } = workspace.project;
  if (!app) return refusal(`The project ${name} has no app to open; set its app.start.`, false);
  if (!URL.canParse(app.url) || !/^https?:/.test(app.url)) {
    return refusal(`app.url is ${app.url}; write it like http://127.0.0.1:3000.`, false);
  }
  if (steps.length === 0) return refusal('There are no steps to take; begin with a goto.', false);
  const chromium = findChromium();
  if (!chromium) {
    return refusal('Chromium was not found; install it (`apt-get install chromium`) or set WARROOM_CHROMIUM.', false);
  }
  const driver = driverCommand();
  const { root } = workspace.workTree;
  const cwd = join(root, workspace.project.dir ?? '');
  const env = { ...workspace.project.env, ...options.env };
  const plan: VisitPlan = {
    playwright: driver.playwright,
    chromium,
    app: { start: app.start, url: app.url, cwd, env, startTimeoutMs: options.startTimeoutMs ?? START_MS },
    extension: app.extension ? resolve(root, app.extension) : null,
    steps: steps[0]?.action === 'goto' ? steps : [{ action: 'goto', path: app.url }, ...steps],
    stepTimeoutMs: options.stepTimeoutMs ?? STEP_MS,
  };
  const readOnly = [...driver.readOnly, chromiumFiles(chromium), ...(options.readOnly ?? [])];
  return interpret(await runDriver(workspace, driver.argv, plan, author, { ...options, readOnly }), plan.steps);
}

async function runDriver(
  workspace: Workspace,
  argv: string[],
  plan: VisitPlan,
  author: Author,
  options: RunOptions,
): Promise<RunResult> {
  const file = join(workspace.scratch, `visit-${randomUUID()}.json`);
  await writeFile(file, JSON.stringify(plan), { flag: 'wx' });
  try {
    // The project's folder and its NODE_OPTIONS are for the app, and could break the driver.
    const line = `cd / && NODE_OPTIONS= exec ${shellQuote(...argv, file)}`;
    return await workspace.run({ line, author }, options);
  } finally {
    await rm(file, { recursive: true, force: true });
  }
}

function interpret(run: RunResult, steps: BrowserStep[]): ReproductionRun {
  if (run.outcome === 'refused') return run;
  if (run.outcome === 'timed-out') return { ...run, output: 'The visit did not end within its time limit.' };
  const report = parseReport(run.output);
  if (report.kind === 'broken') return { ...run, outcome: 'refused', exitCode: null, output: report.reason };
  const screenshot = report.screenshot ? { screenshot: report.screenshot } : {};
  return { ...run, exitCode: report.failure ? 1 : 0, output: describeVisit(steps, report), ...screenshot };
}

function parseReport(output: string): VisitReport {
  const line = output.split('\n').findLast((text) => text.startsWith(REPORT_MARK)) ?? '';
  try {
    return JSON.parse(line.slice(REPORT_MARK.length));
  } catch {
    return { kind: 'broken', reason: `The browser's driver stopped without a report:\n${excerpt(output, 3000)}` };
  }
}
