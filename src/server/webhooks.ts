import { Hono } from 'hono';
import { NotFoundError } from '../domain/errors.ts';
import { MAX_WEBHOOK_BYTES } from '../domain/limits.ts';
import { endpoints, receive } from '../intake/webhooks/receive.ts';
import { WEBHOOK_SOURCES } from '../integrations/registry.ts';
import type { Backend } from './backend.ts';
import { readBody } from './body-limit.ts';

export function webhookRoutes({ services, wake }: Backend): Hono {
  const open = endpoints(services.settings.env);
  return new Hono().post('/:source', async (c) => {
    const source = c.req.param('source');
    const endpoint = open.find(({ name }) => name === source);
    if (!endpoint) {
      const secret = WEBHOOK_SOURCES.get(source)?.secret;
      throw new NotFoundError(
        secret
          ? `This webhook is off: set ${secret}.`
          : `There is no such webhook: use ${[...WEBHOOK_SOURCES.keys()].join(', ')}.`,
      );
    }
    const body = await readBody(c.req.raw, MAX_WEBHOOK_BYTES);
    const receipt = await receive(services, endpoint, { headers: c.req.raw.headers, body });
    if (receipt.outcome === 'malformed' || receipt.outcome === 'unauthorized') {
      services.log.warn({ source }, `A webhook was refused. ${receipt.reason}`);
      return c.json({ error: receipt.reason }, receipt.outcome === 'malformed' ? 400 : 401);
    }
    wake();
    services.log.debug({ source, ...receipt }, 'A webhook arrived.');
    // Not 202: Linear counts anything but 200 as a failure.
    return c.json(receipt, 200);
  });
}
