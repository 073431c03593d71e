import { awaitsAnswer } from '../../domain/reporter-question.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import type { Started, UseCaseContext } from '../../services/workflows.ts';

/** Ends the incident's wait for its reporter. Null if it is not waiting. */
export async function cancelWait(context: UseCaseContext, id: string, by: string): Promise<Started | null> {
  const { services, workflows } = context;
  const question = await services.store.records.get(id, 'question');
  if (!question || !awaitsAnswer({ question })) return null;
  const workflowId = workflowIds.answer(id);
  // The workflow finds this and winds up. It is started for that if it was terminated.
  await services.store.records.put(id, 'question', { ...question, ending: { outcome: 'cancelled' } });
  await services.store.events.add(id, { actor: by, text: 'Asked to stop waiting for the reporter.' });
  await workflows.start('awaitAnswer', workflowId, { incidentId: id }, { name: 'look', args: [] });
  return { id, workflowId };
}
