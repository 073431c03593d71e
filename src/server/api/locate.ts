import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import type { Backend } from '../backend.ts';
import { locateFiles, locateSchema } from '../../incident/use-cases/locate.ts';
import { createRouter, FAILURES, json, jsonBody } from './openapi.ts';
import { suspect } from './schemas/incident.ts';

const locate = {
  method: 'post',
  path: '/locate',
  summary: 'Rank the files most likely at fault for a report',
  request: { body: jsonBody(locateSchema) },
  responses: { 200: json(z.object({ files: z.array(suspect) }), 'Best first.'), ...FAILURES },
} as const;

export function locateRoutes(backend: Backend): OpenAPIHono {
  const router = createRouter();
  router.openapi(locate, async (c) => c.json(await locateFiles(backend, c.req.valid('json')), 200));
  return router;
}
