import type { HostRole } from '../../daemon/host-role.ts';
import { daemonIsRunning } from '../../daemon/presence.ts';
import { UnavailableError, UsageError } from '../../domain/errors.ts';
import { type EvalReport, isGraded } from '../../domain/eval/report.ts';
import { type EvalRequest, parseEvalRequest } from '../../domain/eval/request.ts';
import { shortSha, truncate } from '../../domain/text.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { ensureEval } from '../../incident/eval/open-eval.ts';
import { showEval } from '../../incident/eval/show.ts';
import { caveatsOf, comparisonRows, costOrUnknown, secondsTaken, tokenCount } from '../../render/eval.ts';
import { oneLine } from '../../render/terminal.ts';
import { newRunId } from '../../services/runs.ts';
import type { Store } from '../../store/store.ts';
import { during } from '../../workspace/progress.ts';
import { portableRepo } from '../input.ts';
import { print, say, table } from '../output.ts';
import { progressFromNow, progressPrinter } from '../progress.ts';
import { type CommandContext, withWorkflows } from '../with-workflows.ts';

type Options = Omit<EvalRequest, 'commits' | 'models'> & {
  commit?: string[];
  model?: string[];
  show?: string;
  json?: boolean;
};

const short = (subject: string): string => truncate(oneLine(subject), 50);

function minedTable({ mined }: EvalReport): string {
  const rows = mined.map(({ commit, tests, ticket, cause, subject }) => [
    ...[shortSha(commit), String(tests.length), ticket ? `ticket ${ticket}` : 'symptom'],
    ...[cause ? shortSha(cause) : '-', short(subject)],
  ]);
  return table([['FIX', 'TESTS', 'COMPLAINT', 'CAUSE', 'SUBJECT'], ...rows]);
}

function resultTables(report: EvalReport): string {
  const rows = report.cases.map((run) => [
    ...[shortSha(run.commit), run.model, run.outcome, `${run.verdict ?? '-'}${run.falseValidated ? ' (false)' : ''}`],
    ...[costOrUnknown(run.costUsd), tokenCount(run.inputTokens + run.outputTokens), secondsTaken(run.seconds)],
    ...[run.runId ?? '-', short(run.subject)],
  ]);
  return [
    table([['FIX', 'MODEL', 'OUTCOME', 'VERDICT', 'COST', 'TOKENS', 'TIME', 'RUN', 'SUBJECT'], ...rows]),
    table([['', ...report.models.map(({ model }) => model)], ...comparisonRows(report)]),
    [...caveatsOf(report), `The dashboard has it at /evals/${report.id}.`].join('\n'),
  ].join('\n\n');
}

async function start({ services, workflows }: CommandContext, options: Options): Promise<string> {
  const { settings } = services;
  const { commit: commits, model: models, show: _, json: __, ...flags } = options;
  const { projects } = settings.config;
  const here = flags.project || Object.keys(projects).length > 0 ? undefined : '.';
  const id = newRunId();
  const request = parseEvalRequest({ ...flags, id, commits, models, repo: portableRepo(flags.repo ?? here, projects) });
  // As for a proof: bad input fails without a wait for Temporal, and other machines cannot see this checkout.
  if (!daemonIsRunning(settings) || services.files.shared) {
    await during('reading the history', () => ensureEval(services, request, id));
  }
  await workflows.start('evaluate', workflowIds.eval(id), request);
  return id;
}

/** Prints the eval's own events, and those of its incidents or reviews. */
function progressOf(store: Store, id: string): () => Promise<void> {
  const printers = new Map([[id, progressPrinter(store, id)]]);
  return async () => {
    for (const runId of await store.evals.runsOf(id)) {
      if (!printers.has(runId)) printers.set(runId, await progressFromNow(store, runId));
    }
    for (const printNews of [...printers.values()].reverse()) await printNews();
  };
}

function whyUnfinished({ error, mined, cases, mode }: EvalReport): string | null {
  if (error) return error;
  if (mined.length === 0) return 'No commit makes a case: check --setup and --test, or name a fix with --commit.';
  return mode === 'list' || cases.some(isGraded) ? null : `No case could be graded. ${cases[0]?.detail}`;
}

export function evaluate(options: Options, signal: AbortSignal, role: HostRole): Promise<void> {
  const { show, json: _, ...others } = options;
  if (show !== undefined && Object.keys(others).length > 0) {
    throw new UsageError('--show starts no eval: give it no other option than --json.');
  }
  return withWorkflows({ signal, role }, async (context) => {
    const { store } = context.services;
    const id = show ?? (await start(context, options));
    if (show === undefined || !(await showEval(store, id)).finishedAt) {
      await context.follow(workflowIds.eval(id), progressOf(store, id));
      say('');
    }
    const report = await showEval(store, id);
    print(options, report, report.cases.length === 0 ? minedTable(report) : resultTables(report));
    const problem = whyUnfinished(report);
    if (problem) throw new UnavailableError(problem);
  });
}
