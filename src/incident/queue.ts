import { isDailyBudgetSpent } from '../agent/loop/brief-agent.ts';
import type { IncidentContext } from './context.ts';

/** Whether the incident may start now. If not, it has a place in the queue, and its timeline says why. */
export async function takeSlot(context: IncidentContext, incidentId: string): Promise<boolean> {
  const { store, settings } = context;
  const { incident, workflowId } = await store.incidents.get(incidentId);
  const { concurrentIncidents, dailyDollars } = settings.config.limits;
  const overspent = incident.model !== null && (await isDailyBudgetSpent(context));
  // An eval's cases let every real incident go first.
  const rank = `${incident.project.blind ? 'p3' : (incident.urgency ?? 'p2')} ${incident.openedAt}`;
  if (await store.queue.take({ incidentId, workflowId, rank }, overspent ? 0 : concurrentIncidents)) return true;

  const text = overspent
    ? `Queued until midnight UTC: today's spend has reached limits.dailyDollars (${dailyDollars}).`
    : `Queued: limits.concurrentIncidents allows ${concurrentIncidents} at once.`;
  await store.events.add(incidentId, { actor: 'queue', text });
  return false;
}

/** Returns the workflows whose turn it now is. */
export function leaveQueue({ store, settings }: IncidentContext, incidentId: string): Promise<string[]> {
  return store.queue.leave(incidentId, settings.config.limits.concurrentIncidents);
}
