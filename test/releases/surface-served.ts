// The parts of the surface that a running daemon shows over HTTP, MCP and Temporal.
import { fileURLToPath } from 'node:url';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { onTestFinished } from 'vitest';
import { startPlatform } from '../support/chat-platform.ts';
import { keysOfSchema, keysOfValue, toolEntries, under } from './surface-keys.ts';
import { TOKEN } from './world.ts';

const BIN = fileURLToPath(new URL('../../bin/warroom.js', import.meta.url));
const bearing = (token) => ({ headers: { authorization: `Bearer ${token}` } });
const get = (url, path) => fetch(url + path, bearing(TOKEN));

async function operationEntries(url, base) {
  const document = await (await get(url, `${base}/openapi.json`)).json();
  const keysOfBody = (body) =>
    Object.values(body?.content ?? {}).flatMap(({ schema }) => keysOfSchema(schema, document));
  return Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { parameters = [], requestBody, responses }]) => {
      const route = `${method.toUpperCase()} ${base}${path}`;
      return [
        `route ${route}`,
        ...parameters.flatMap(({ in: place, name, schema }) =>
          under(`parameter ${route} ${place}`, keysOfSchema({ properties: { [name]: schema } }, document)),
        ),
        ...under(`request ${route}`, keysOfBody(requestBody)),
        ...Object.entries(responses).flatMap(([status, body]) =>
          under(`response ${route} ${status}`, keysOfBody(body)),
        ),
      ];
    }),
  );
}

async function metricEntries(url) {
  const text = await (await get(url, '/metrics')).text();
  const labelled = [...text.matchAll(/^(warroom_\w+)\{(.*)\}/gm)];
  return [
    ...under('metric', text.match(/(?<=^# TYPE )warroom_.*/gm)),
    ...labelled.flatMap(([, name, labels]) => under(`metric-label ${name}`, labels.match(/\w+(?==")/g))),
  ];
}

/** The dashboard declares no parameters, so these are the fields of its forms and the query keys of its links. */
async function pageEntries(url, path) {
  const html = await (await get(url, path)).text();
  const forms = [...html.matchAll(/<form([^>]*)>(.*?)<\/form>/gs)].flatMap(([, attributes, body]) => {
    const method = /method="post"/i.test(attributes) ? 'POST' : 'GET';
    const { pathname } = new URL(/action="([^"]*)"/.exec(attributes)?.[1] ?? '', url + path);
    const names = [...body.matchAll(/<(?:input|select|textarea|button)[^>]* name="([^"]+)"/g)];
    return names.map(([, name]) => `field ${method} ${pathname} ${name}`);
  });
  const links = [...html.matchAll(/<a[^>]* href="([/?][^"]*)"/g)].flatMap(([, href]) => {
    const { pathname, searchParams } = new URL(href.replaceAll('&amp;', '&'), url + path);
    return under(`field GET ${pathname}`, [...searchParams.keys()]);
  });
  return [...forms, ...links];
}

export async function dashboardEntries(url) {
  const lists = ['/sign-in', '/', '/?start=review', '/incidents', '/reviews', '/tickets', '/wiki'];
  const pages = [...lists, '/incidents/awaiting', '/reviews/simplify', '/tickets/WR-1'];
  return (await Promise.all(pages.map((path) => pageEntries(url, path)))).flat();
}

export async function httpEntries(url) {
  const health = ['/healthz', '/readyz'].map(async (path) =>
    under(`response GET ${path}`, keysOfValue(await (await get(url, path)).json())),
  );
  const parts = [operationEntries(url, '/api'), operationEntries(url, '/chat'), metricEntries(url), ...health];
  return (await Promise.all(parts)).flat();
}

async function listTools(server, transport) {
  const client = new Client({ name: 'surface', version: '1' });
  await client.connect(transport);
  const { tools } = await client.listTools().finally(() => client.close());
  return toolEntries(server, tools);
}

/** Returns the MCP token of a mailbox that has the send tools of every platform. */
async function connectEveryPlatform(gateway, webhookUrl) {
  const mailbox = await gateway.ok('POST', '/mailboxes', { name: 'everywhere', webhookUrl });
  for (const platform of ['slack', 'telegram', 'discord', 'signal']) {
    const standIn = await startPlatform(platform);
    onTestFinished(() => standIn.close());
    const { settings, secrets } = standIn.options;
    const credential = await gateway.ok('POST', '/credentials', { name: platform, secrets });
    await gateway.ok('POST', '/connections', {
      mailboxId: mailbox.id,
      platform,
      settings,
      credentialId: credential.id,
    });
  }
  return mailbox.mcpToken;
}

export async function mcpEntries({ cwd, env }, url, { gateway, apiKey, webhookUrl }) {
  const overHttp = (path, token) =>
    listTools(path, new StreamableHTTPClientTransport(new URL(url + path), { requestInit: bearing(token) }));
  const lists = await Promise.all([
    listTools('stdio', new StdioClientTransport({ command: process.execPath, args: [BIN, 'mcp'], cwd, env })),
    overHttp('/mcp', TOKEN),
    overHttp('/chat/admin/mcp', apiKey),
    connectEveryPlatform(gateway, webhookUrl).then((token) => overHttp('/chat/mcp', token)),
  ]);
  return lists.flat();
}

/** What the latest run of each workflow answers to, by Temporal's own query. */
export async function handlerEntries(client) {
  const latest = new Map();
  for await (const run of client.workflow.list()) {
    if (!(latest.get(run.type)?.startTime > run.startTime)) latest.set(run.type, run);
  }
  const entries = [];
  for (const [type, { workflowId, runId }] of latest) {
    const { definition } = await client.workflow.getHandle(workflowId, runId).query('__temporal_workflow_metadata');
    for (const kind of ['signal', 'query', 'update']) {
      const names = (definition[`${kind}Definitions`] ?? []).map(({ name }) => name);
      entries.push(...names.filter((name) => !name.startsWith('__')).map((name) => `${kind} ${name} of ${type}`));
    }
  }
  return entries;
}
