import { join } from 'node:path';
import { messageOf, UsageError } from '../../domain/errors.ts';
import type { SweepResult } from '../../domain/sweep/sweep.ts';
import { plural } from '../../domain/text.ts';
import type { IntakeServices } from '../context.ts';
import { renderAudit } from './audit.ts';
import { announce, loadTick } from './tick.ts';
import { describeItem } from './units.ts';

function conclusion(
  units: number,
  taken: SweepResult['taken'],
  problems: string[],
): Pick<SweepResult, 'outcome' | 'summary'> {
  if (units === 0) return { outcome: 'empty', summary: 'Nothing was taken: the sweep is turned off.' };
  const trouble = `${plural(problems.length, 'problem')} stood in the way.`;
  if (taken.length > 0) {
    const took = `Took ${taken.map(describeItem).join(', ')}.`;
    return { outcome: 'worked', summary: problems.length > 0 ? `${took} ${trouble}` : took };
  }
  if (problems.length > 0) return { outcome: 'failed', summary: `Nothing was taken, and ${trouble}` };
  return { outcome: 'empty', summary: 'Nothing to do: no work in the inbox, the labelled queue or the backlog.' };
}

/** What the tick has done so far. */
export async function sweepResult(services: IntakeServices, id: string): Promise<SweepResult> {
  const { openedAt, units } = await loadTick(services, id);
  const problems = await services.store.records.values(id, 'sweep-problem');
  const tried = await services.store.records.values(id, 'sweep-unit');
  const taken = tried.flatMap(({ unit: { source, project, name, request }, ending }) => {
    if (ending && ending.outcome !== 'ran') return [];
    return [{ source, project, name, incident: ending?.incidentId ?? request.id }];
  });
  const audit = join(services.settings.wikiDir, 'sweeps', `${openedAt.slice(0, 10)}-${id}.md`);
  return { id, ...conclusion(units, taken, problems), taken, problems, audit };
}

export async function publishAudit(services: IntakeServices, id: string): Promise<SweepResult> {
  const result = await sweepResult(services, id);
  const page = renderAudit({
    ...result,
    tick: await loadTick(services, id),
    units: await services.store.records.values(id, 'sweep-unit'),
    rulings: await services.store.records.all(id, 'sweep-rulings'),
  });
  await services.files.write(result.audit, services.redact(page)).catch((error: NodeJS.ErrnoException) => {
    if (!error.path) throw error;
    throw new UsageError(`Cannot write ${result.audit} (${messageOf(error)}): set "wiki" to a writable folder.`);
  });
  return { ...result, audit: await services.files.addressOf(result.audit) };
}

export async function closeSweep(services: IntakeServices, id: string): Promise<SweepResult> {
  await services.projects.clear(id);
  const result = await publishAudit(services, id);
  await announce(services, id, result.summary);
  await services.store.records.put(id, 'sweep-closed', true);
  services.log[result.problems.length > 0 ? 'warn' : 'info']({ problems: result.problems }, result.summary);
  return result;
}
