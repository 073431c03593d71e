import { z } from 'zod';
import type { ModelStep, ToolStep } from '../../domain/agent-run.ts';
import { unpricedTokensOf } from '../../domain/cost.ts';
import { NotFoundError } from '../../domain/errors.ts';
import { words } from '../../domain/request-fields.ts';
import type { Image } from '../../store/wiki/pages.ts';
import type { Backend } from '../backend.ts';
import type { Turn, TurnCall } from '../schemas/agent.ts';

const count = z.coerce.number().int().min(0).max(1_000_000);

export const turnRefSchema = z.object({ agentId: words(300).describe("A lane's `id`."), turn: count });
export const turnImageRefSchema = turnRefSchema.extend({ position: count, index: count });

async function stepsOf({ services }: Backend, { agentId, turn }: z.infer<typeof turnRefSchema>) {
  const [first, ...tools] = await services.store.agentHistory.turn(agentId, turn);
  if (!first) throw new NotFoundError(`"${agentId}" has no turn ${turn}: the timeline lists each lane's turns.`);
  return { model: first as ModelStep, tools: tools as ToolStep[] };
}

function resultOf({ result, startedAt, endedAt }: ToolStep): TurnCall['result'] {
  return { text: result.text, isError: result.isError, images: result.images?.length ?? 0, startedAt, endedAt };
}

export async function showTurn(backend: Backend, ref: z.infer<typeof turnRefSchema>): Promise<Turn> {
  const { store, redact } = backend.services;
  const { model, tools } = await stepsOf(backend, ref);
  const { reply, notice, startedAt, endedAt } = model;
  const { definition, preamble, orders, runId } = await store.agents.brief(ref.agentId);
  const said = (role: Turn['messages'][number]['role'], text?: string | null): Turn['messages'] =>
    text ? [{ role, text: redact(text) }] : [];
  const opening = [...said('system', definition.prompt), ...said('user', preamble), ...said('user', orders)];
  return {
    agentId: ref.agentId,
    agent: definition.name,
    runId,
    turn: ref.turn,
    model: reply.model,
    startedAt,
    endedAt,
    usage: { ...reply.usage, unpricedTokens: unpricedTokensOf(reply.usage) },
    messages: [...(ref.turn === 1 ? opening : []), ...said('user', notice), ...said('assistant', reply.text)],
    calls: reply.calls.map(({ name, input }, position) => {
      const step = tools.find((tool) => tool.position === position);
      const json = redact(JSON.stringify(input ?? null, null, 2));
      return { position, name, input: json, result: step ? resultOf(step) : null };
    }),
  };
}

export function png(base64: string): Image {
  return { type: 'image/png', bytes: new Uint8Array(Buffer.from(base64, 'base64')) };
}

/** A screenshot that a tool returned. */
export async function showTurnImage(backend: Backend, ref: z.infer<typeof turnImageRefSchema>): Promise<Image> {
  const { tools } = await stepsOf(backend, ref);
  const base64 = tools.find(({ position }) => position === ref.position)?.result.images?.[ref.index];
  if (!base64) throw new NotFoundError("That call returned no such image: the turn gives each call's number of them.");
  return png(base64);
}
