import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import type { Backend } from '../backend.ts';
import { pageSize } from '../operations/fields.ts';
import { createRouter, FAILURES, json } from './openapi.ts';

const state = z.enum(['pending', 'done', 'failed']);

const delivery = z
  .object({
    key: z.string(),
    source: z.string(),
    action: z.object({ kind: z.string(), project: z.string() }),
    state,
    attempts: z.number().describe('Tries that have failed.'),
    receivedAt: z.string(),
    result: z.string().nullable().describe('What came of it, or why the last try failed.'),
  })
  .meta({ id: 'Delivery' });

const list = {
  method: 'get',
  path: '/deliveries',
  summary: 'List what webhooks and labels have asked for, newest first',
  request: { query: z.object({ state: state.optional(), limit: pageSize }) },
  responses: { 200: json(z.object({ deliveries: z.array(delivery) }), 'The latest deliveries.'), ...FAILURES },
} as const;

export function deliveryRoutes({ services }: Backend): OpenAPIHono {
  const router = createRouter();
  router.openapi(list, async (c) =>
    c.json({ deliveries: await services.store.deliveries.list(c.req.valid('query')) }, 200),
  );
  return router;
}
