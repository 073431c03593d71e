import { selectProject } from '../../config/select-project.ts';
import type { Settings } from '../../config/settings.ts';
import { UsageError } from '../../domain/errors.ts';
import type { SweepRequest } from '../../domain/sweep/request.ts';
import { loadCaseFile } from '../../incident/case-file.ts';
import { documentPath, refreshDocument } from '../../incident/document.ts';
import { toJson } from '../../incident/json.ts';
import { sweepResult } from '../../intake/sweep/close.ts';
import { startSweep } from '../../intake/sweep/start.ts';
import { renderSummary } from '../../render/summary.ts';
import type { Services } from '../../services/services.ts';
import { portableRepo } from '../input.ts';
import { print, say } from '../output.ts';
import { progressPrinter } from '../progress.ts';
import { withWorkflows } from '../with-workflows.ts';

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

/** Prints the events of a tick, and of each incident that it starts. */
function sweepPrinter(services: Services, sweepId: string): () => Promise<void> {
  const printers = new Map<string, () => Promise<void>>();
  return async () => {
    // The tick's own lines go last, as its summary follows the incidents' last words.
    for (const print of [...printers.values()].reverse()) await print();
    const incidents = (await services.store.records.values(sweepId, 'sweep-unit')).map(({ unit }) => unit.request.id);
    for (const id of [sweepId, ...incidents].filter((id) => !printers.has(id))) {
      printers.set(id, progressPrinter(services.store, id));
    }
  };
}

export function sweep(options: Options, signal: AbortSignal): Promise<void> {
  return withWorkflows({ signal }, async (context) => {
    const { services } = context;
    const { settings, store } = services;
    const { project, units } = options;
    const repo = portableRepo(options.repo, settings.config.projects) ?? (project ? undefined : defaultRepo(settings));
    const { id, workflowId } = await startSweep(context, { project, repo, units });
    try {
      await context.follow(workflowId, sweepPrinter(services, id));
    } finally {
      // A tick that failed has a result too, which names its problems.
      if (await store.records.get(id, 'sweep-closed')) await show(services, id, options);
    }
  });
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
