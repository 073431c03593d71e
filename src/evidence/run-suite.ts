import { readFile } from 'node:fs/promises';
import { basename, posix } from 'node:path';
import { type Command, type RunResult, succeeded } from '../domain/command.ts';
import { isInDir } from '../domain/project-dir.ts';
import { isCut } from '../text/long-output.ts';
import { removePaths } from '../workspace/cache/files.ts';
import { confine } from '../workspace/confine.ts';
import { detectTestCommand, type Source } from '../workspace/ecosystems/detect-commands.ts';
import { gather } from '../workspace/ecosystems/ecosystems.ts';
import { countOf, hasResults, merge } from '../workspace/ecosystems/suite/results.ts';
import { ignoresFailure, parseByRunner, parseInTurns, saysStopped } from '../workspace/ecosystems/test-output.ts';
import { mergeVariables } from '../workspace/sandbox/inherited.ts';
import type { RunOptions, Workspace } from '../workspace/workspace.ts';
import type { WorkspaceFactory } from '../workspace/workspace-factory.ts';
import type { SuiteRun } from './compare-tests.ts';
import { writeKit } from './suite/kit.ts';
import { isTestFile, neverOpened, readCommand, stopInForce } from './suite/left-out.ts';
import { type KitRecords, preferReports, readKit, watchTreeReports } from './suite/read-results.ts';
import { findReports, readReports } from './suite/test-reports.ts';

const REJECTS_OPTION =
  /(?:unknown|unrecognized|invalid|bad|unexpected|no such) (?:option|argument|flag)|is not allowed|cannot be used/i;
const PAST_CRASHES = gather(({ suite }) => suite?.pastCrashes);
const MOST_CRASHES = 4;
const NO_RECORDS: KitRecords = { reports: [], steps: [], dropped: [] };

/** The operator's test command, or else the one that the manifests at `base` imply. */
export async function testCommand({ project, mirror }: WorkspaceFactory, base: string): Promise<Command | null> {
  return project.test ? { line: project.test, author: 'operator' } : detectTestCommand(mirror, base, project.dir);
}

export async function sourceOf({ workTree }: Workspace): Promise<Source> {
  const paths = (await workTree.files()).filter(({ mode }) => mode.startsWith('100')).map(({ path }) => path);
  const read = (path: string): Promise<string> =>
    confine(workTree.root, path)
      .then(({ absolute }) => readFile(absolute, 'utf8'))
      .catch(() => '');
  return { paths, read };
}

/** Runs `command` with its runners told to go on after a failure, or as written if one is too old for an option. */
async function runOn(
  workspace: Workspace,
  source: Source,
  command: Command,
  options: RunOptions,
): Promise<{ run: RunResult; records: KitRecords }> {
  const kit = await writeKit(workspace.scratch, source, command.line, !workspace.project.testReports);
  try {
    const run = await workspace.run({ ...command, line: kit.line, shown: command.line }, options);
    const records = await readKit(workspace, kit);
    const rejected = run.outcome === 'exited' && !succeeded(run) && REJECTS_OPTION.test(run.output);
    const ranTests = (): boolean => records.reports.length > 0 || parseByRunner(run.output).length > 0;
    if (!rejected || ranTests()) return { run, records };
    return { run: await workspace.run(command, options), records: NO_RECORDS };
  } finally {
    await removePaths(workspace.scratch, [basename(kit.dir)]);
  }
}

async function runOnce(
  workspace: Workspace,
  source: Source,
  command: Command,
  options: RunOptions,
): Promise<{ suite: SuiteRun; records: KitRecords }> {
  const { root } = workspace.workTree;
  const { testReports, dir = '' } = workspace.project;
  // A folder may be named like a pattern, as routes often are.
  const glob = testReports && posix.join(dir.replace(/[()[\]{}*?!+@]/g, '\\$&'), testReports);
  const stale = glob ? await findReports(root, glob) : new Map<string, number>();
  const treeReports = await watchTreeReports(workspace, source.paths);
  const { run: raw, records } = await runOn(workspace, source, command, options);
  const run = {
    ...raw,
    // Some runners name a test by its file, and each workspace has another root.
    output: raw.output.replaceAll(`${root}/`, ''),
    ...(succeeded(raw) && ignoresFailure(raw.output) && { exitCode: 1 }),
  };
  // Two outputs are cut at different tests, so their names cannot be compared.
  const byRunner = await parseInTurns(isCut(run.output) ? '' : run.output);
  const printed = merge(byRunner.map(({ results }) => results));
  const configured = glob ? await readReports(root, glob, stale, workspace.secrets.values) : null;
  const reported =
    configured && hasResults(configured)
      ? configured
      : preferReports(byRunner, [...records.reports, ...(await treeReports())]);
  const suite = { run, results: reported ?? printed, ...(reported && { printed }), steps: records.steps };
  return { suite, records };
}

/** A crash takes the rest of its program's tests with it, so the command runs again without the test that crashed. */
async function pastCrashes(
  first: SuiteRun,
  again: (env: Record<string, string>) => Promise<SuiteRun>,
): Promise<SuiteRun> {
  const outputs = [first.run.output];
  let { results } = first;
  while (results.stopped && outputs.length <= MOST_CRASHES) {
    const env = PAST_CRASHES.map((variables) => variables(outputs)).find(Boolean);
    const next = env && (await again(env));
    if (next?.run.outcome !== 'exited') break;
    outputs.push(next.run.output);
    const seen = new Set(results.cases.map(({ name }) => name));
    const reached = next.results.cases.filter(({ name }) => !seen.has(name));
    results = { cases: [...results.cases, ...reached], ran: null, stopped: next.results.stopped };
  }
  return { ...first, results };
}

/** Runs the tests in a workspace that is set up: to their end where the runner allows, and else saying so. */
export async function runSuite(workspace: Workspace, command: Command, given: RunOptions = {}): Promise<SuiteRun> {
  const options: RunOptions = { keepResults: 'all', ...given };
  const { dir = '' } = workspace.project;
  const source = await sourceOf(workspace);
  const testFiles = source.paths.filter((path) => isInDir(path, dir) && isTestFile(path));
  const listOpened = testFiles.length > 0 ? await workspace.watchReads(testFiles) : null;
  const { suite: first, records } = await runOnce(workspace, source, command, options);
  const suite = await pastCrashes(first, async (env) => {
    const more = { ...options, env: mergeVariables(options.env, env) };
    return (await runOnce(workspace, source, command, more)).suite;
  });
  const opened = new Set(await listOpened?.());
  // If none was opened, the tests were compiled beforehand, or the file system keeps no access times.
  const unopened = opened.size === 0 ? [] : testFiles.filter((path) => !opened.has(path));
  const { run, results } = suite;
  if (run.outcome !== 'exited' || (succeeded(run) && countOf(results, 'failed') === 0)) return { ...suite, unopened };
  const targets = await readCommand(source, command.line, dir);
  const said = saysStopped(run.output);
  const stopped = said
    ? `the runner says "${said}"`
    : (results.stopped ?? (await stopInForce(source, targets, records)));
  const unreached = neverOpened(targets, records, [...opened], unopened);
  return { ...suite, results: { ...results, ...(stopped && { stopped }) }, unopened, unreached };
}
