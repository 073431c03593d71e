import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import type { Backend } from '../backend.ts';
import { pageSize } from '../../domain/request-fields.ts';
import { createRouter, reading } from './openapi.ts';
import { delivery } from './schemas/common.ts';

const list = reading(
  '/deliveries',
  'List the latest of what webhooks and labels have asked for',
  { query: z.object({ state: delivery.shape.state.optional(), limit: pageSize }) },
  z.object({ deliveries: z.array(delivery) }),
);

export function deliveryRoutes({ services }: Backend): OpenAPIHono {
  const router = createRouter();
  router.openapi(list, async (c) =>
    c.json({ deliveries: await services.store.deliveries.list(c.req.valid('query')) }, 200),
  );
  return router;
}
