import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { createServer as createEverything } from '@modelcontextprotocol/server-everything/dist/server/index.js';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { qualifiedName } from '../../../src/agent/tools/mcp.ts';
import { serversOffering } from '../../../src/agent/tools/user-tools.ts';
import { fillVariables } from '../../../src/config/fill-variables.ts';
import { mcpServerSchema } from '../../../src/domain/mcp-server.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { openToolbox } from './harness.ts';

const EVERYTHING = createRequire(import.meta.url).resolve('@modelcontextprotocol/server-everything/dist/index.js');
const variable = (name) => `\${${name}}`;

const repo = createRepo(scratch());
repo.commit('Start');

function open(tools, servers, options) {
  const mcpServers = Object.fromEntries(Object.entries(servers).map(([name, s]) => [name, mcpServerSchema.parse(s)]));
  return openToolbox(repo, { grant: { tools, mcpServers }, ...options });
}

/** The third-party server on loopback. Clearing `sessions` is what a restart does to its clients. */
async function serveHttp() {
  const sessions = new Map();
  const authorizations = new Set();
  const http = createServer(async (request, response) => {
    authorizations.add(request.headers.authorization);
    const id = request.headers['mcp-session-id'];
    if (id) return sessions.get(id)?.handleRequest(request, response) ?? response.writeHead(404).end();
    const transport = new StreamableHTTPServerTransport({
      sessionIdGenerator: randomUUID,
      onsessioninitialized: (session) => sessions.set(session, transport),
    });
    await createEverything().server.connect(transport);
    await transport.handleRequest(request, response);
  }).listen(0, '127.0.0.1');
  await once(http, 'listening');
  const stop = () => http.close().closeAllConnections();
  onTestFinished(stop);
  return { url: `http://127.0.0.1:${http.address().port}/mcp`, sessions, authorizations, stop };
}

test('a stdio server gets only its own variables, comes back after a crash, and ends with the toolbox', async () => {
  vi.stubEnv('WORKER_ONLY', 'not for servers');
  const pidFile = join(scratch(), 'pid');
  const args = ['-c', 'echo $$ > "$0"; exec "$@"', pidFile, process.execPath, EVERYTHING];
  const server = { command: 'sh', args, env: { REGION: variable('ZONE'), KEY: variable('DEMO_KEY') } };
  const box = await open(['mcp__demo'], { demo: server }, { env: { ZONE: 'north', DEMO_KEY: 'k-123456789' } });
  const pid = () => Number(readFileSync(pidFile, 'utf8'));

  const { tools, warnings } = await box.list();
  expect(warnings).toEqual([]);
  expect(tools).toContainEqual(expect.objectContaining({ name: 'mcp__demo__get-sum', readOnly: true }));
  const env = JSON.parse(await box.ok('mcp__demo__get-env', {}));
  expect(env).toMatchObject({ REGION: 'north', KEY: '[redacted]' });
  expect(env).not.toHaveProperty('WORKER_ONLY');
  expect((await box.call('mcp__demo__get-tiny-image', {})).images).toHaveLength(1);
  expect(await box.refused('mcp__demo__get-sum', { a: 'one' })).toContain('number');

  const crashed = pid();
  process.kill(crashed, 'SIGKILL');
  await vi.waitFor(() => box.ok('mcp__demo__echo', { message: 'back' }), 60_000);
  expect(pid()).not.toBe(crashed);
  await box.toolbox.close();
  await vi.waitFor(() => expect(() => process.kill(pid(), 0)).toThrow(), 60_000);
});

test('an HTTP server gets its headers, offers only what was granted, and survives a restart', async () => {
  const http = await serveHttp();
  const server = { url: http.url, headers: { Authorization: `Bearer ${variable('KEY')}` } };
  const box = await open(['mcp__my.api__echo'], { 'my.api': server }, { env: { KEY: 'abc' } });
  const echo = qualifiedName('my.api', 'echo');
  expect((await box.list()).tools.map(({ name }) => name)).toEqual(['read_artifact', echo]);
  expect(await box.refused(qualifiedName('my.api', 'get-env'), {})).toContain('You have no tool');
  http.sessions.clear();
  expect(await box.ok(echo, { message: 'hi' })).toBe('Echo: hi');
  expect([...http.authorizations]).toEqual(['Bearer abc']);
  http.stop();
  expect(await box.refused(echo, { message: 'hi' })).toContain('"my.api" failed');
  expect(await box.refused(echo, { message: 'hi' })).toContain('Go on without it');
});

test('a slow call ends at the time limit, or throws on an abort', async () => {
  const limits = { connectMs: 60_000, callMs: 500 };
  const box = await open(['mcp__demo'], { demo: { url: (await serveHttp()).url } }, { limits });
  const slow = ['mcp__demo__trigger-long-running-operation', { duration: 60, steps: 1 }];
  expect(await box.refused(...slow)).toContain('no answer in 0.5 s');
  await expect(box.call(...slow, { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('a server that cannot be used is a warning, and the other tools remain', async () => {
  const servers = {
    absent: { command: join(scratch(), 'absent') },
    crashing: { command: 'sh', args: ['-c', 'read line; echo bad licence >&2'] },
    unset: { command: variable('NOT_SET') },
    empty: {},
  };
  const granted = ['search', ...Object.keys(servers).map((name) => `mcp__${name}`)];
  const { tools, warnings } = await (await open(granted, servers)).list();
  expect(tools.map(({ name }) => name)).toEqual(['search', 'read_artifact']);
  const reasons = ['ENOENT', 'bad licence', 'NOT_SET is not set', 'exactly one'];
  expect(warnings).toEqual(reasons.map((reason) => expect.stringContaining(reason)));
});

test('a server that hangs is not started again for every turn', async () => {
  const starts = join(scratch(), 'starts');
  const silent = { command: 'sh', args: ['-c', 'echo start >> "$0"; cat > /dev/null', starts] };
  const box = await open(['mcp__silent'], { silent }, { limits: { connectMs: 300 } });
  for (const _turn of [1, 2]) expect((await box.list()).warnings).toEqual([expect.stringContaining('timeout')]);
  expect(readFileSync(starts, 'utf8')).toBe('start\n');
});

test('a variable may have a default', () => {
  expect(fillVariables(`${variable('A:-x')} ${variable('B:-y')} $C`, { A: '$&' })).toBe('$& y $C');
});

test("names suit every provider, lead back to their server, and differ for a server's tools", () => {
  const name = fc.string({ minLength: 1, maxLength: 80, size: 'max' });
  fc.assert(
    fc.property(name, name, (server, tool) => {
      const qualified = qualifiedName(server, tool);
      expect(qualified).toMatch(/^[a-zA-Z][\w-]{0,63}$/);
      expect(qualifiedName(server, `${tool}.`)).not.toBe(qualified);
      expect(serversOffering({ mcpServers: { [server]: {} } }, qualified)).toEqual([server]);
    }),
  );
});
