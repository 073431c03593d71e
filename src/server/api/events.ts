import type { OpenAPIHono } from '@hono/zod-openapi';
import { streamSSE } from 'hono/streaming';
import { z } from 'zod';
import { sequenceNumber } from '../../domain/request-fields.ts';
import { requireRun } from '../../services/runs.ts';
import type { Backend } from '../backend.ts';
import { watchRun } from '../queries/progress.ts';
import { byId, FAILURES } from './openapi.ts';

const QUIET_MS = 15_000;

const route = {
  method: 'get',
  request: {
    params: byId,
    query: z.object({
      after: sequenceNumber.optional().describe('Only events after this `seq`. The header Last-Event-ID overrides it.'),
      stay: z.enum(['true', 'false']).optional().describe('Stay open after `end`, for what follows an approval.'),
    }),
    headers: z.object({ 'last-event-id': sequenceNumber.optional() }),
  },
  responses: {
    200: {
      description: 'A `progress` event for each step, whose id is its `seq`, and `end` once the run has finished.',
      content: { 'text/event-stream': { schema: z.string() } },
    },
    ...FAILURES,
  },
} as const;

export function addEventRoutes(router: OpenAPIHono, backend: Backend): void {
  for (const kind of ['incident', 'review'] as const) {
    const summary = `Follow the ${kind}'s progress, as server-sent events`;
    router.openapi({ ...route, path: `/${kind}s/{id}/events`, summary }, async (c) => {
      const run = await requireRun(backend, kind, c.req.valid('param').id);
      const { after = 0, stay } = c.req.valid('query');
      const from = c.req.valid('header')['last-event-id'] ?? after;
      c.header('x-accel-buffering', 'no');
      return streamSSE(c, async (stream) => {
        const gone = new AbortController();
        stream.onAbort(() => gone.abort());
        let ended = false;
        let greetedAt = 0;
        try {
          for await (const { events, finished } of watchRun(backend, run, from, gone.signal)) {
            // A comment keeps proxies from closing a quiet stream.
            if (Date.now() - greetedAt > QUIET_MS) {
              await stream.write(':\n\n');
              greetedAt = Date.now();
            }
            for (const event of events) {
              await stream.writeSSE({ event: 'progress', id: String(event.seq), data: JSON.stringify(event) });
            }
            if (finished && !ended) await stream.writeSSE({ event: 'end', data: JSON.stringify({ id: run.id }) });
            ended = finished;
            if (ended && stay !== 'true') return;
          }
        } catch (err) {
          // The client connects again, and resumes.
          if (!gone.signal.aborted) backend.services.log.warn({ err, run: run.id }, 'A stream of events broke off.');
        }
      });
    });
  }
}
