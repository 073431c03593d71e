import { Hono } from 'hono';
import type { Backend } from './backend.ts';
import { collectMetrics } from './metrics.ts';
import { probeParts } from './queries/readiness.ts';

export function monitoringRoutes(backend: Backend): Hono {
  return new Hono()
    .get('/healthz', (c) => c.json({ status: 'ok' }))
    .get('/readyz', async (c) => {
      const parts = await probeParts(backend);
      const ready = parts.store && parts.temporal;
      return c.json({ status: ready ? 'ok' : 'unavailable', ...parts }, ready ? 200 : 503);
    })
    .get('/metrics', async (c) => {
      const { type, text } = await collectMetrics(backend);
      return c.body(text, 200, { 'content-type': type });
    });
}
