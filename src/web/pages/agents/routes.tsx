import { Hono } from 'hono';
import type { Backend } from '../../../server/backend.ts';
import { listAgents, showAgent } from '../../../server/queries/agents.ts';
import { page } from '../../respond.tsx';
import { AgentPage } from './agent.tsx';
import { Roster } from './roster.tsx';

export function agentRoutes(backend: Backend): Hono {
  return new Hono()
    .get('/', async (c) => page(c, { title: 'Agents', section: 'agents' }, <Roster {...(await listAgents(backend))} />))
    .get('/:name', async (c) => {
      const agent = await showAgent(backend, c.req.param('name'));
      return page(c, { title: agent.name, section: 'agents', live: 'idle' }, <AgentPage agent={agent} />);
    });
}
