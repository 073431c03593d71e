import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import fc from 'fast-check';
import { getGlobalDispatcher, request as send, setGlobalDispatcher } from 'undici';
import { afterAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { openTransport } from '../../src/agent/tools/mcp-transport.ts';
import { guardedAgent } from '../../src/chat/gateway/guarded-agent.ts';
import { mcpServerSchema } from '../../src/domain/mcp-server.ts';
import { fetchFromService } from '../../src/integrations/http/call-service.ts';
import { proxyFor } from '../../src/services/proxy/choose-proxy.ts';
import { proxyAgentFor } from '../../src/services/proxy/tunnel.ts';
import { useProxy } from '../../src/services/proxy/use-proxy.ts';
import { ask } from '../agent/models/endpoint-fixture.ts';
import { setUpConnector } from '../chat/connectors/harness.ts';
import { startLocalServer } from '../support/local-model-server.ts';
import { startStandIn } from '../support/stand-in.ts';

vi.mock('node:dns', async (original) => ({
  ...(await original()),
  lookup: (_host, _options, done) => done(null, [{ address: '127.0.0.1', family: 4 }]),
}));

/** A proxy with a password, to which every host is this machine. No name under `.test` resolves without it. */
const seen = [];
const isAllowed = ({ headers }) => headers['proxy-authorization'] === `Basic ${btoa('ann:p@ss')}`;
const splice = (client, port, opening) => {
  const upstream = connect(port, '127.0.0.1', () => opening(upstream));
  upstream.on('error', () => client.destroy()).pipe(client);
  client.on('error', () => {}).on('close', () => upstream.destroy());
};
const proxy = createServer((incoming, outgoing) => {
  if (!isAllowed(incoming)) return outgoing.writeHead(407).end();
  const { hostname, port, pathname, search } = new URL(incoming.url);
  seen.push(`request ${hostname}`);
  const { method, headers } = incoming;
  const upstream = request({ host: '127.0.0.1', port, path: pathname + search, method, headers }, (answer) => {
    outgoing.writeHead(answer.statusCode, answer.headers).flushHeaders();
    answer.pipe(outgoing);
  });
  incoming.pipe(upstream.on('error', () => outgoing.destroy()));
}).on('connect', (incoming, client) => {
  if (!isAllowed(incoming)) return client.end('HTTP/1.1 407 Who\r\n\r\n');
  const [host, port] = incoming.url.split(':');
  seen.push(`tunnel ${host}`);
  splice(client, port, (upstream) => client.write('HTTP/1.1 200 OK\r\n\r\n', () => client.pipe(upstream)));
});
await once(proxy.listen(0, '127.0.0.1'), 'listening');
const address = `127.0.0.1:${proxy.address().port}`;
const direct = getGlobalDispatcher();
afterAll(() => {
  setGlobalDispatcher(direct);
  vi.unstubAllEnvs();
  proxy.close().closeAllConnections();
});

beforeEach(async () => {
  seen.length = 0;
  for (const name of ['https_proxy', 'HTTPS_PROXY', 'http_proxy', 'no_proxy', 'NO_PROXY']) vi.stubEnv(name, '');
  vi.stubEnv('HTTP_PROXY', `ann:p%40ss@${address}`);
  await useProxy();
});

const named = (url, name) => url.replace('127.0.0.1', `${name}.test`);

test.each([
  ['https://api.example.com', '', 'secure'],
  ['wss://api.example.com', 'ample.com, example.com:80', 'secure'],
  ['http://api.example.com', '', 'plain'],
  ['https://api.example.com', 'other.org,example.com', undefined],
  ['https://api.example.com', '.EXAMPLE.com', undefined],
  ['https://example.com', '*.example.com:443', undefined],
  ['https://10.1.2.3', '*', undefined],
  ['https://10.1.2.3', '10.0.0.0/8', undefined],
  ['https://11.1.2.3', '10.0.0.0/8,2.3,11.0.0.0/99', 'secure'],
  ['https://[fd00::1]:8443', '[fd00::1]:8443', undefined],
])('%s with NO_PROXY=%s goes through %s', (url, NO_PROXY, expected) => {
  const env = { HTTPS_PROXY: 'http://secure:3128', http_proxy: 'plain:3128', NO_PROXY };
  expect(proxyFor(new URL(url), env)?.hostname).toBe(expected);
});

test('loopback is never sent to a proxy, whatever NO_PROXY holds', () => {
  const hosts = fc.constantFrom('localhost', 'app.localhost.', '127.8.0.1', '[::1]', '[::ffff:127.0.0.1]');
  fc.assert(
    fc.property(hosts, fc.string(), (host, NO_PROXY) => {
      expect(proxyFor(new URL(`http://${host}:8080`), { HTTP_PROXY: 'proxy:3128', NO_PROXY })).toBeNull();
    }),
  );
});

test('a proxy of another kind is named, and its password is not', async () => {
  vi.stubEnv('HTTPS_PROXY', 'socks5://ann:secret@proxy:1080');
  expect(await useProxy()).toEqual([expect.stringMatching(/^HTTPS_PROXY is no HTTP proxy(?!.*secret)/)]);
});

test('models and services go through the proxy, and loopback does not', async () => {
  const [model, forge] = await Promise.all([startLocalServer(), startStandIn(() => ({ body: { id: 7 } }))]);
  onTestFinished(() => Promise.all([model.close(), forge.close()]));
  expect((await ask('compatible/local', named(model.url, 'model'))).calls).toHaveLength(1);
  expect(await (await fetchFromService(named(forge.url, 'forge'))).json()).toEqual({ id: 7 });
  expect((await fetch(forge.url)).ok).toBe(true);
  expect(seen).toEqual(['request model.test', 'request forge.test']);
});

test('an MCP server over HTTP is reached through the proxy', async () => {
  const server = await startStandIn(() => ({ status: 202 }));
  onTestFinished(server.close);
  const transport = openTransport(mcpServerSchema.parse({ url: named(server.url, 'mcp') }), {}, () => {});
  await transport.send({ jsonrpc: '2.0', method: 'notifications/cancelled' });
  expect([seen, server.requests]).toEqual([['request mcp.test'], ['POST /']]);
});

test.each([
  ['slack', /apps.connections.open/, ['request api.test', 'tunnel socket.test']],
  ['discord', /gateway\/bot/, ['request api.test', 'tunnel socket.test']],
  ['telegram', null, ['tunnel api.test']],
])('%s listens and posts through the proxy', async (name, givesSocket, routes) => {
  const { platform, make, listen, heard, post } = await setUpConnector(name);
  const rename = ({ body }) => ({ body: { ...body, url: named(body.url, 'socket') } });
  if (givesSocket) platform.fail(givesSocket, rename, { after: true });
  const connector = await listen(make({ settings: { apiUrl: named(platform.options.settings.apiUrl, 'api') } }));
  await platform.say('Hello.');
  await post('Fixed.', {}, connector);
  expect(await heard()).toEqual(['Hello.']);
  expect(platform.posted.map(({ text }) => text)).toEqual(['Fixed.']);
  expect([...new Set(seen)].sort()).toEqual(routes);
});

test("HTTPS is tunnelled, and speaks TLS under the service's own name", async () => {
  const names = [];
  const server = createTlsServer({ SNICallback: (name, done) => done(new Error(String(names.push(name)))) });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const url = (name) => new URL(`https://${name}.test:${server.address().port}`);
  await expect(fetch(url('fetch'))).rejects.toThrow();
  await once(request(url('agent'), { agent: proxyAgentFor(url('agent')) }).end(), 'error');
  await expect(send(url('hook'), { dispatcher: guardedAgent(['hook.test']) })).rejects.toThrow();
  expect(names).toEqual(['fetch.test', 'agent.test', 'hook.test']);
  expect(seen).toEqual(['tunnel fetch.test', 'tunnel agent.test', 'tunnel 127.0.0.1']);
});

test("an account's URL is judged before the proxy hears of it, and a refusal of the proxy's is named", async () => {
  const hook = await startStandIn(() => ({}));
  onTestFinished(hook.close);
  const deliver = (allowed) => send(named(hook.url, 'hook'), { dispatcher: guardedAgent(allowed) });
  await expect(deliver([])).rejects.toThrow('is a private address');
  expect(seen).toEqual([]);
  expect((await deliver(['hook.test'])).statusCode).toBe(200);
  vi.stubEnv('HTTP_PROXY', address);
  await expect(deliver(['hook.test'])).rejects.toThrow(/The proxy .* \(HTTP 407\)/);
});
