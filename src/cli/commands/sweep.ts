import { selectProject } from '../../config/select-project.ts';
import { loadSettings, type Settings } from '../../config/settings.ts';
import type { TemporalConnection } from '../../daemon/connection.ts';
import { follow } from '../../daemon/follow.ts';
import { startSweep, sweepWorkflowId } from '../../intake/sweep/start.ts';
import { type TemporalHost, withTemporalHost } from '../../daemon/temporal-host.ts';
import { withServices } from '../../daemon/with-services.ts';
import { UsageError } from '../../domain/errors.ts';
import { parseSweepRequest, type SweepRequest } from '../../domain/sweep/request.ts';
import { loadCaseFile } from '../../incident/case-file.ts';
import { documentPath, refreshDocument } from '../../incident/document.ts';
import { toJson } from '../../incident/json.ts';
import { sweepResult } from '../../intake/sweep/close.ts';
import { inboxDir } from '../../intake/sweep/inbox-files.ts';
import { unitsOf } from '../../intake/sweep/units.ts';
import { renderSummary } from '../../render/summary.ts';
import type { Services } from '../../services/services.ts';
import { portableRepo } from '../input.ts';
import { print, say } from '../output.ts';
import { progressPrinter } from '../progress.ts';

type Options = SweepRequest & { json?: boolean };

/** Without projects, the checkout at this folder. Outside any checkout the choice is left to whoever runs the tick. */
function defaultRepo({ config }: Settings): string | undefined {
  try {
    return Object.keys(config.projects).length > 0 ? undefined : selectProject(config, {}, process.cwd()).repo;
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}

export async function sweep(options: Options, signal: AbortSignal): Promise<void> {
  const { project, units } = options;
  const settings = await loadSettings();
  const repo = portableRepo(options.repo, settings.config.projects) ?? (project ? undefined : defaultRepo(settings));
  const request = parseSweepRequest({ project, repo, units });

  await withServices(settings, 'file', async (services) => {
    const run: Run = { request, id: null };
    // Any worker may run the tick, and it is this machine's inbox that was asked for.
    await services.files.publish(inboxDir(settings));
    try {
      await withTemporalHost(services, { say }, (temporalHost) => seeThrough(services, temporalHost, run, signal));
    } finally {
      // A tick that failed has a result too, which names its problems.
      if (run.id && (await services.store.records.get(run.id, 'sweep-closed'))) await show(services, run.id, options);
    }
  });
}

interface Run {
  request: SweepRequest;
  /** Known once the workflow has started. */
  id: string | null;
}

async function seeThrough(
  services: Services,
  temporalHost: TemporalHost,
  run: Run,
  signal: AbortSignal,
): Promise<void> {
  const workflowId = sweepWorkflowId(services, run.request);
  const start = async (connection: TemporalConnection): Promise<void> => {
    run.id = await startSweep(connection, workflowId, run.request);
  };
  const printers = new Map<string, () => Promise<void>>();
  const tick = async (): Promise<void> => {
    if (!run.id) return;
    // The tick's own lines go last, as its summary follows the incidents' last words.
    for (const print of [...printers.values()].reverse()) await print();
    const incidents = (await unitsOf(services, run.id)).map(({ unit }) => unit.request.id);
    for (const id of [run.id, ...incidents].filter((id) => !printers.has(id))) {
      printers.set(id, progressPrinter(services.store, id));
    }
  };
  await follow(temporalHost, { workflowId, start, tick }, signal);
}

async function show(services: Services, id: string, options: Options): Promise<void> {
  const { settings, store } = services;
  const result = await sweepResult(services, id);
  const files = await Promise.all(result.taken.map(({ incident }) => loadCaseFile(store, incident)));
  await services.files.refresh(result.audit);
  for (const { incident } of files) await refreshDocument(services, incident);
  const text = [
    [result.summary, ...result.problems.map((problem) => `- ${problem}`)].join('\n'),
    ...files.map((file) => renderSummary(file, documentPath(settings, file.incident))),
    `Audit     ${result.audit}`,
  ];
  say('');
  print(options, { ...result, incidents: files.map((file) => toJson(settings, file)) }, text.join('\n\n'));
}
