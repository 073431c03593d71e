import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import type { Backend } from '../backend.ts';
import { listAgents, agentQuerySchema as query, showAgent } from '../queries/agents.ts';
import { showTimeline } from '../queries/timeline.ts';
import { showTurn, showTurnImage, turnImageRefSchema, turnRefSchema } from '../queries/turns.ts';
import { agent, agentProfile, timeline, turn } from '../schemas/agent.ts';
import { byId, imageRoute, reading, sendImage } from './openapi.ts';

const list = reading(
  '/agents',
  'List the agents',
  { query },
  z.object({ agents: z.array(agentProfile), problems: z.array(z.string()) }),
);
const show = reading(
  '/agents/{id}',
  'Show an agent, with its recent runs and its memory',
  { params: byId, query },
  agent,
);
const step = reading(
  '/turns/{agentId}/{turn}',
  'Show a model call and its tool calls',
  { params: turnRefSchema },
  turn,
);
const image = imageRoute(
  '/turns/{agentId}/{turn}/calls/{position}/images/{index}',
  'Get an image that a tool returned',
  { params: turnImageRefSchema },
);

export function addAgentRoutes(router: OpenAPIHono, backend: Backend): void {
  router.openapi(list, async (c) => c.json(await listAgents(backend, c.req.valid('query')), 200));
  router.openapi(show, async (c) =>
    c.json(await showAgent(backend, c.req.valid('param').id, c.req.valid('query')), 200),
  );
  router.openapi(step, async (c) => c.json(await showTurn(backend, c.req.valid('param')), 200));
  router.openapi(image, async (c) => sendImage(c, await showTurnImage(backend, c.req.valid('param'))));
  for (const kind of ['incident', 'review'] as const) {
    const summary = `Show the ${kind}'s timeline, with a lane for each agent`;
    router.openapi(reading(`/${kind}s/{id}/timeline`, summary, { params: byId }, timeline), async (c) =>
      c.json(await showTimeline(backend, kind, c.req.valid('param').id), 200),
    );
  }
}
