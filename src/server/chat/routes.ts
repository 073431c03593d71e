import { OpenAPIHono } from '@hono/zod-openapi';
import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import type { GatewayContext } from '../../chat/gateway/context.ts';
import { adminServer } from '../../chat/gateway/mcp/admin-server.ts';
import { mailboxServer } from '../../chat/gateway/mcp/mailbox-server.ts';
import { ConflictError, ForbiddenError, UnknownResourceError } from '../../chat/gateway/owned.ts';
import { receive } from '../../chat/gateway/receive.ts';
import { findByToken, type TokenHolder } from '../../chat/gateway/tokens.ts';
import type { Gateway } from '../../daemon/chat/gateway.ts';
import { inboundMessageSchema } from '../../domain/chat/message.ts';
import type { Connection } from '../../domain/chat/resources.ts';
import { credentialIn } from '../../integrations/webhook/source.ts';
import type { ResourceTable } from '../../store/chat/resources.ts';
import { serveDocument } from '../api/openapi.ts';
import { answerMcp } from '../mcp/answer.ts';
import { actionOperations } from './actions.ts';
import { type Operation, operation, serve } from './operation.ts';
import { resourceOperations } from './resources.ts';

const STATUSES = [
  [ForbiddenError, 403],
  [UnknownResourceError, 404],
  [ConflictError, 409],
] as const;

/** Finds whose token a request bears. Each kind of token opens only its own routes, and the operator's opens none. */
function holderIn<T extends TokenHolder>(table: ResourceTable<T>, tokenName: string): (c: Context) => Promise<T> {
  return async (c) => {
    const isBearer = /^bearer /i.test(c.req.header('authorization') ?? '');
    const holder = isBearer && (await findByToken(table, credentialIn(c.req.raw.headers) ?? ''));
    if (holder) return holder;
    c.header('www-authenticate', 'Bearer');
    throw new HTTPException(401, { message: `Send "Authorization: Bearer TOKEN", with ${tokenName}.` });
  };
}

/** The app's own handler then words the answer. */
function withStatus(error: Error): never {
  const [, status] = STATUSES.find(([type]) => error instanceof type) ?? [];
  throw status ? new HTTPException(status, { message: error.message }) : error;
}

function inbound(context: GatewayContext, gateway: Gateway): Operation<Connection> {
  return operation({
    method: 'post',
    path: '/inbound',
    summary: "Hand over a message, with its connection's inbound token; a repeat is harmless",
    input: inboundMessageSchema,
    output: z.object({ id: z.string().describe('The `webhook-id` of its delivery.'), duplicate: z.boolean() }),
    status: 202,
    run: ({ caller, input }) => receive(context, caller, input).finally(() => gateway.wake()),
  });
}

/** Everything under `/chat`. It is a plain router, which keeps these routes out of the operator's OpenAPI document. */
export function chatRoutes(context: GatewayContext, gateway: Gateway): Hono {
  const { accounts, mailboxes, connections } = context.store.chat;
  const account = holderIn(accounts, "an account's API key");
  const mailbox = holderIn(mailboxes, "a mailbox's MCP token");
  const router = new OpenAPIHono();
  serveDocument(router, "warroom's chat gateway", '/chat');
  serve(router, holderIn(connections, "a connection's inbound token"), [inbound(context, gateway)]);
  router.all('/mcp', async (c) => answerMcp(c, await mailboxServer(context, gateway.connectors, await mailbox(c))));

  // What is routed from here on may change a connection, or set a queue going.
  router.use(async (c, next) => {
    await next();
    if (c.req.method !== 'GET' && c.res.ok) gateway.refresh();
  });
  serve(router, account, [...resourceOperations(context), ...actionOperations(context)]);
  router.all('/admin/mcp', async (c) => answerMcp(c, adminServer(context, await account(c))));
  return new Hono().route('/', router).onError(withStatus);
}
