import { randomUUID } from 'node:crypto';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { onTestFinished } from 'vitest';
import { bootstrap } from '../../../src/chat/gateway/accounts.ts';
import { drainQueue } from '../../../src/chat/gateway/delivery/drain.ts';
import { Gateway } from '../../../src/daemon/chat/gateway.ts';
import { createApp } from '../../../src/server/app.ts';
import { chatRoutes } from '../../../src/server/chat/routes.ts';
import { listen } from '../../../src/server/listen.ts';
import { startBackend, TOKEN } from '../../support/backend.ts';
import { gatewayAt, messageOf, openMailbox, startReceiver } from '../../support/gateway.ts';

/** Closes a server when the test ends. */
export async function forTest(starting) {
  const server = await starting;
  onTestFinished(() => server.close());
  return server;
}

/** Runs a gateway's duty until the test ends, or until the function that it returns is called. */
export function runGateway(gateway) {
  const stop = new AbortController();
  const running = gateway.run(stop.signal);
  const end = () => {
    stop.abort();
    return running;
  };
  onTestFinished(end);
  return end;
}

/** The gateway in this process, with a real store and no Temporal: a test calls `drain` in place of the workflow. */
export async function startGateway({ chat = {}, ...config } = {}, env = {}) {
  const { services } = await startBackend({ ...config, chat: { allowPrivate: ['127.0.0.1'], ...chat } }, env);
  const temporal = { current: null };
  const gateway = new Gateway(services, temporal);
  const app = createApp({ services, temporal, wake() {} }, TOKEN).route('/chat', chatRoutes(services, gateway));
  const { url } = await forTest(listen(app, '127.0.0.1', 0));
  const stop = runGateway(gateway);
  const { created: account, secrets } = await bootstrap(services, 'first');
  const api = gatewayAt(url, secrets.apiKey);
  const drain = (id, kind = 'mailbox') =>
    drainQueue({ ...services, signal: new AbortController().signal }, { kind, id });

  async function addMailbox(fields, owner = api) {
    const receiver = await forTest(startReceiver());
    const mailbox = await openMailbox(owner, receiver, fields);
    const inbound = gatewayAt(url, mailbox.connection.inboundToken);
    const say = (text, handle) => inbound.ok('POST', '/inbound', messageOf(randomUUID(), text, handle));
    return { ...mailbox, receiver, inbound, say, drain: () => drain(mailbox.id) };
  }

  async function addTenant() {
    const tenant = await api.ok('POST', '/accounts', { name: 'tenant' });
    return { ...tenant, api: gatewayAt(url, tenant.apiKey) };
  }

  return { services, url, stop, account: { ...account, ...secrets }, api, drain, addMailbox, addTenant };
}

/** The SDK's client. `use` gives a tool's structured result, or `{ error }`. */
export async function connectMcp(url, token) {
  const client = new Client({ name: 'test', version: '1' });
  const requestInit = { headers: { authorization: `Bearer ${token}` } };
  await client.connect(new StreamableHTTPClientTransport(new URL(url), { requestInit }));
  onTestFinished(() => client.close());
  return {
    client,
    names: async () => (await client.listTools()).tools.map(({ name }) => name),
    async use(name, input = {}) {
      const { isError, content, structuredContent } = await client.callTool({ name, arguments: input });
      return isError ? { error: content[0].text } : (structuredContent ?? content[0].text);
    },
  };
}
