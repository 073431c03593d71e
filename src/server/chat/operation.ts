import type { OpenAPIHono } from '@hono/zod-openapi';
import type { Context } from 'hono';
import { z } from 'zod';
import { parseAs } from '../../domain/request-fields.ts';
import { byId, FAILURES, json, jsonBody } from '../api/openapi.ts';
import { readJson } from '../body-limit.ts';

const NOTHING = z.strictObject({});

interface Spec<Caller, Input> {
  method: 'get' | 'post' | 'patch' | 'delete';
  /** It may hold `{id}`. */
  path: string;
  summary: string;
  /** The query of a GET, and otherwise the body. Without it, any key is refused. */
  input?: z.ZodObject & z.ZodType<Input>;
  /** Whatever it does not name is dropped from the answer, which is how secrets stay in. */
  output: z.ZodType;
  status?: 201 | 202;
  run(call: { caller: Caller; id: string; input: Input }): Promise<unknown>;
}

export type Operation<Caller> = Spec<Caller, unknown>;

/** Ties `run` to the type of its input. */
export function operation<Caller, Input>(spec: Spec<Caller, Input>): Operation<Caller> {
  return spec;
}

/** Serves the operations and describes them in the router's OpenAPI document. No body is read for a stranger. */
export function serve<Caller>(
  router: OpenAPIHono,
  authenticate: (c: Context) => Promise<Caller>,
  operations: Operation<Caller>[],
): void {
  for (const { method, path, summary, input = NOTHING, output, status = 200, run } of operations) {
    const takes = method === 'get' ? { query: input } : { body: jsonBody(input) };
    const request = { ...(path.includes('{id}') && { params: byId }), ...(input !== NOTHING && takes) };
    const responses = { [status]: json(output, 'It is done.'), ...FAILURES };
    router.openAPIRegistry.registerPath({ method, path, summary, request, responses });
    router.on(method, path.replace('{id}', ':id'), async (c) => {
      const caller = await authenticate(c);
      const given = parseAs(input, method === 'get' ? c.req.query() : await readJson(c), 'The request');
      return c.json(output.parse(await run({ caller, id: c.req.param('id') ?? '', input: given })) as object, status);
    });
  }
}
