import { Hono } from 'hono';

export function createApp(): Hono {
  return new Hono().get('/healthz', (c) => c.json({ status: 'ok' }));
}
