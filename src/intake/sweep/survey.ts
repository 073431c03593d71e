import { kebab, slugOf } from '../../domain/naming.ts';
import type { Item, Ruling, Unit } from '../../domain/sweep/sweep.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';

/** What one source holds: a ruling on each of its items, and the work among them, best first. */
export interface Survey {
  rulings: Ruling[];
  units: Unit[];
}

export function unitOf(item: Item & { project: string }, title: string, request: Unit['request']): Unit {
  const workflowId = workflowIds.incident(kebab(request.slug ?? '') || slugOf(title), request.id);
  return { ...item, workflowId, request: { ...request, via: 'sweep' } };
}
