import { LEDGER, type Tick } from '../../domain/sweep/records.ts';
import type { Item, Source, Unit, UnitEnding } from '../../domain/sweep/sweep.ts';
import { now } from '../../domain/time.ts';
import type { IntakeServices } from '../context.ts';
import { surveyInbox } from './inbox.ts';
import type { Survey } from './survey.ts';
import { announce, loadTick, reportProblem } from './tick.ts';
import { surveyBacklog, surveyLabelled } from './tickets.ts';

export interface Slot {
  sweepId: string;
  /** Counts the tick's units, whatever became of them. */
  position: number;
}

const SURVEYS: Record<Source, (services: IntakeServices, tick: Tick) => Promise<Survey>> = {
  inbox: surveyInbox,
  labelled: surveyLabelled,
  backlog: surveyBacklog,
};

export function isSameItem(one: Item, other: Item): boolean {
  const sameProject = one.source === 'inbox' || one.project === other.project;
  return one.source === other.source && one.name === other.name && sameProject;
}

export function describeItem({ source, project, name }: Item): string {
  if (source === 'inbox') return `inbox file ${name}`;
  return `${source} ticket ${name} of ${project}`;
}

/** The source's best unit that this tick has not tried, or null. It looks afresh: the last unit may have taken hours. */
export async function takeUnit(
  services: IntakeServices,
  { sweepId, position }: Slot,
  source: Source,
): Promise<Unit | null> {
  const { records } = services.store;
  const known = await records.get(sweepId, 'sweep-unit', position);
  if (known) return known.unit;

  const tried = (await records.values(sweepId, 'sweep-unit')).map(({ unit }) => unit);
  const isTried = (item: Item): boolean => tried.some((unit) => isSameItem(unit, item));
  const { rulings, units } = await SURVEYS[source](services, await loadTick(services, sweepId));
  // What was taken keeps the reason for which it was taken.
  const kept = (await records.get(sweepId, 'sweep-rulings', source))?.filter(isTried) ?? [];
  await records.put(sweepId, 'sweep-rulings', [...kept, ...rulings.filter((item) => !isTried(item))], source);

  const unit = units.find((item) => !isTried(item));
  if (!unit) return null;
  await records.put(LEDGER, 'sweep-turn', now(), unit.project);
  await announce(services, sweepId, `Taking ${describeItem(unit)}.`);
  await records.put(sweepId, 'sweep-unit', { unit }, position);
  return unit;
}

async function countFalseStart({ store }: IntakeServices, sweepId: string, id: string, cause: string): Promise<void> {
  const earlier = await store.records.get(LEDGER, 'sweep-false-starts', id);
  const ticks = [...new Set([...(earlier?.ticks ?? []), sweepId])];
  await store.records.put(LEDGER, 'sweep-false-starts', { ticks, cause }, id);
}

/** Returns whether the unit came to an incident, and so counts against the tick's allowance. */
export async function settleUnit(
  services: IntakeServices,
  { sweepId, position }: Slot,
  ending: UnitEnding,
): Promise<boolean> {
  const { records, incidents } = services.store;
  const unit = (await records.get(sweepId, 'sweep-unit', position))?.unit;
  if (!unit) throw new Error(`The store has lost unit ${position} of ${sweepId}.`);
  let settled = ending;
  if (ending.outcome === 'failed') {
    const opened = await incidents.find(unit.request.id);
    if (opened) settled = { outcome: 'ran', incidentId: unit.request.id };
    else if (unit.source === 'inbox') await countFalseStart(services, sweepId, unit.request.id, ending.cause);
    const what = `The run for ${describeItem(unit)} could not ${opened ? 'finish' : 'start'}.`;
    await reportProblem(services, sweepId, `${what} ${ending.cause}`);
  }
  await records.put(sweepId, 'sweep-unit', { unit, ending: settled }, position);
  return settled.outcome === 'ran';
}
