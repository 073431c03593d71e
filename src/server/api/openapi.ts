import { OpenAPIHono, type RouteConfig } from '@hono/zod-openapi';
import type { Context, Next } from 'hono';
import { z } from 'zod';
import { refusalOf } from '../../domain/refusal.ts';
import { IDENTITY } from '../../services/identity.ts';
import type { Image } from '../../store/wiki/pages.ts';

interface Json<Schema> {
  description: string;
  content: { 'application/json': { schema: Schema } };
}

export function json<Schema extends z.ZodType>(schema: Schema, description: string): Json<Schema> {
  return { description, content: { 'application/json': { schema } } };
}

export function jsonBody<Schema extends z.ZodType>(schema: Schema): Json<Schema> & { required: true } {
  return { ...json(schema, 'The request.'), required: true };
}

/** For a route whose body is optional: an empty one counts as `{}`, whichever type the client names for it. */
export async function allowEmptyBody(c: Context, next: Next): Promise<void> {
  if ((await c.req.text()).trim() === '') {
    const headers = new Headers(c.req.raw.headers);
    headers.set('content-type', 'application/json');
    c.req.raw = new Request(c.req.url, { method: c.req.method, headers, body: '{}' });
    c.req.bodyCache = {};
  }
  await next();
}

export const byId = z.object({ id: z.string() });

const error = z.object({ error: z.string().describe('What is wrong, and the remedy.') }).meta({ id: 'Error' });

export const FAILURES = {
  400: json(error, 'The request is not valid.'),
  401: json(error, 'The token is missing or wrong.'),
  404: json(error, 'There is no such thing.'),
  503: json(error, 'A service that warroom needs is out of reach.'),
};

export const CONFLICT = { 409: json(error, 'It has changed since you read it.') };

const FORBIDDEN = { 403: json(error, "The caller is a viewer, or gave another's name.") };

/** A router whose refusals of bad input read like every other error. */
export function createRouter(): OpenAPIHono {
  return new OpenAPIHono({
    defaultHook(result): void {
      if (result.success) return;
      throw refusalOf(result.error, (result as { data?: unknown }).data);
    },
  });
}

/** Serves the router's OpenAPI document. `url` is where the router is mounted. */
export function serveDocument(router: OpenAPIHono, title: string, url: string): void {
  router.openAPIRegistry.registerComponent('securitySchemes', 'token', { type: 'http', scheme: 'bearer' });
  const info = { title, version: IDENTITY.version };
  router.doc31('/openapi.json', { openapi: '3.1.0', info, servers: [{ url }], security: [{ token: [] }] });
}

type Request = NonNullable<RouteConfig['request']>;

/** A route that answers with JSON. */
export function reading<const Path extends string, const Asked extends Request, Schema extends z.ZodType>(
  path: Path,
  summary: string,
  request: Asked,
  answer: Schema,
) {
  return {
    method: 'get',
    path,
    summary,
    request,
    responses: { 200: json(answer, 'The answer.'), ...FAILURES },
  } as const;
}

/** A route that takes a POST. `answer` is by status. */
export function posting<
  const Path extends string,
  const Asked extends Request,
  Answer extends RouteConfig['responses'],
>(path: Path, summary: string, request: Asked, answer: Answer) {
  return { method: 'post', path, summary, request, responses: { ...answer, ...FAILURES, ...FORBIDDEN } } as const;
}

/** A route that answers with an image. */
export function imageRoute<const Path extends string, const Asked extends Request>(
  path: Path,
  summary: string,
  request: Asked,
) {
  const image = {
    description: 'The image.',
    content: { 'image/*': { schema: z.string().meta({ format: 'binary' }) } },
  };
  return { method: 'get', path, summary, request, responses: { 200: image, ...FAILURES } } as const;
}

export function sendImage(c: Context, { type, bytes }: Image): Response {
  return c.body(bytes, 200, { 'content-type': type });
}
