import type { Brief } from '../../domain/agent-run.ts';
import type { Message, ModelReply } from '../../domain/transcript.ts';
import type { AgentContext } from '../context.ts';
import { ModelError } from '../models/model-error.ts';

const UNSEEN = '[The screenshots are left out: the model refused them.]';

/**
 * Asks with the brief's images beside its orders. A model may take none, and a stranger's image may be broken. Neither
 * must end the run, so after a refusal this model is asked without them.
 */
export async function askWithImages(
  { store }: AgentContext,
  brief: Brief,
  { model, messages }: { model: string; messages: Message[] },
  ask: (messages: Message[]) => Promise<ModelReply>,
): Promise<ModelReply> {
  const { runId, images: ids = [] } = brief;
  if (ids.length === 0) return ask(messages);
  const withOrders = (change: { text: string; images?: string[] }): Message[] =>
    messages.with(brief.preamble ? 1 : 0, { role: 'user', ...change });
  const askWithout = (): Promise<ModelReply> => ask(withOrders({ text: `${brief.orders}\n\n${UNSEEN}` }));
  if (await store.records.get(runId, 'images-refused', model)) return askWithout();

  const stored = await Promise.all(ids.map((id) => store.records.get(runId, 'artifact', id)));
  try {
    return await ask(withOrders({ text: brief.orders, images: stored.filter((image) => image !== undefined) }));
  } catch (error) {
    if (!(error instanceof ModelError) || error.kind === 'auth' || error.kind === 'transient') throw error;
  }
  const reply = await askWithout();
  await store.records.put(runId, 'images-refused', true, model);
  await store.events.add(runId, {
    actor: brief.definition.name,
    text: `Left out the screenshots: ${model} refused them.`,
  });
  return reply;
}
