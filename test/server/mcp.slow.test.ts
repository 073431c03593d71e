import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { recordedServer } from '../../src/daemon/temporal/server-record.ts';
import { TOKEN } from '../support/backend.ts';
import { createCart, REPRO, TEST } from '../support/cart.ts';
import { gitIn, writeFiles } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';
import { createWarroom, until } from '../support/warroom.ts';
import { checkedApi } from './contract.ts';

const BIN = fileURLToPath(new URL('../../bin/warroom.js', import.meta.url));
const cart = createCart();

const overStdio = ({ env }, cwd) =>
  new StdioClientTransport({ command: process.execPath, args: [BIN, 'mcp'], env, cwd });
const overHttp = ({ url }, token) =>
  new StreamableHTTPClientTransport(new URL('/mcp', url), {
    requestInit: { headers: { authorization: `Bearer ${token}` } },
  });

async function connect(transport) {
  const client = new Client({ name: 'test', version: '1' });
  const faults = [];
  client.onerror = (error) => faults.push(error);
  await client.connect(transport);
  onTestFinished(() => client.close());

  /** The result, or the text of an error. */
  async function call(name, input = {}) {
    const { isError, content, structuredContent } = await client.callTool({ name, arguments: input }, undefined, {
      timeout: 170_000,
    });
    if (!isError) expect(JSON.parse(content[0].text)).toEqual(structuredContent);
    return isError ? content[0].text : structuredContent;
  }
  async function run(kind, input) {
    const started = await call(`start_${kind}`, input);
    expect(started).toMatchObject({ id: expect.any(String) });
    for (;;) {
      const result = await call(`get_${kind}`, { id: started.id, waitSeconds: 50 });
      if (result.finished) return result;
    }
  }
  return { client, call, run, faults };
}

describe('with a daemon', () => {
  const config = { projects: { shop: { repo: cart.bare, test: TEST } }, approval: { required: true } };
  const warroom = createWarroom({ config, env: { WARROOM_TOKEN: TOKEN } });
  let daemon = null;
  beforeAll(async () => {
    daemon = await warroom.serve();
  });
  afterAll(() => daemon.stop());

  test('over HTTP, an assistant takes a ticket to a proven fix, which a person then approves', async () => {
    await expect(connect(overHttp(daemon, 'wrong'))).rejects.toMatchObject({ code: 401 });
    const { client, call, run, faults } = await connect(overHttp(daemon, TOKEN));
    expect((await client.listTools()).tools.filter(({ name }) => /approve|ship/.test(name))).toEqual([]);

    const { id: ticket, creator } = await call('create_ticket', { title: 'The cart total ignores quantities' });
    expect(creator.kind).toBe('agent');
    expect((await call('label_ticket', { id: ticket, add: ['cart'] })).labels).toEqual(['cart']);
    expect((await call('list_tickets', { label: 'cart' })).tickets).toMatchObject([{ id: ticket }]);

    const incident = await run('incident', { ticket, repro: REPRO });
    const { id } = incident;
    expect(incident).toMatchObject({ verdict: 'validated', culprit: cart.culprit, awaitsApproval: true });
    expect((await call('get_ticket', { id: ticket })).attempts).toMatchObject([{ incidentId: id }]);
    expect((await call('list_incidents', { attention: 'approval' })).incidents).toMatchObject([{ id }]);
    const [{ path }] = (await call('search_wiki', { q: 'quantities' })).pages;
    expect((await call('read_wiki', { path })).markdown).toContain('## Proposed fix');
    expect(faults).toEqual([]);

    const { api } = await checkedApi(daemon.url);
    expect((await api('GET', `/incidents/${id}/evidence`)).body).toMatchObject({ after: { exitCode: 0 } });
    expect((await api('GET', `/incidents/${id}/timeline`)).body.workflowUrl).toMatch(/workflows\/incident-/);
    expect((await api('POST', `/incidents/${id}/approve`, { by: 'Operator' })).status).toBe(202);
    await until(async () => (await api('GET', '/overview')).body.days.some(({ pullRequests }) => pullRequests));
    expect((await api('GET', `/incidents/${id}`)).body.ship.outcome).toBe('shipped');
    expect((await api('GET', '/overview')).body).toMatchObject({
      awaiting: { total: 0 },
      scheduled: expect.arrayContaining([expect.objectContaining({ id: 'daily-sweep' })]),
    });
    expect((await fetch(`${daemon.url}/readyz`)).status).toBe(200);
    expect(daemon.stderr).toContain(`"run":"${id}"`);
  });

  test("over stdio, the daemon's config decides, and bad input is one sentence", async () => {
    const { call, run, faults } = await connect(overStdio(warroom, cart.dir));
    expect(await run('incident', { complaint: 'It is slow', project: 'shop' })).toMatchObject({
      verdict: 'inconclusive',
    });
    expect(await call('start_incident', { complaint: 'A', project: 'shpo' })).toMatch(/^No project is named.*shop/);
    expect(await call('start_incident', {})).toMatch(/^There is no complaint/);
    expect(await call('get_incident', { id: 'none' })).toMatch(/^There is no incident/);
    expect(await call('read_wiki', { path: '../warroom.db' })).toMatch(/^The wiki has no page/);
    expect(await call('list_incidents', { limt: 1 })).toMatch(/limt/);
    expect(faults).toEqual([]);
  });

  test("over stdio, a review reads the assistant's uncommitted changes, and says why it is incomplete", async () => {
    const clone = scratch();
    gitIn(clone, 'clone', '-q', cart.bare, '.');
    writeFiles(clone, { 'draft.js': '1\n' });
    const env = { ...warroom.env, WARROOM_CONFIG: join(warroom.cwd, 'warroom.yaml') };
    const review = await (await connect(overStdio({ env }, clone))).run('review', {});
    expect(review).toMatchObject({ project: 'shop', files: [{ path: 'draft.js' }], gaps: [expect.any(String)] });
    const { api } = await checkedApi(daemon.url);
    expect((await api('GET', `/reviews/${review.id}`)).body).toEqual(await warroom.json('reviews', 'show', review.id));
  });
});

test('alone, over stdio, it starts Temporal only for a run, and stops it when the client leaves', async () => {
  const warroom = createWarroom();
  const { client, call, run, faults } = await connect(overStdio(warroom, cart.dir));
  const temporal = join(warroom.home, 'temporal');
  expect((await call('locate', { report: 'total() ignores quantities' })).files[0].path).toBe('cart.js');
  expect(await call('create_ticket', { title: 'It is slow' })).toMatchObject({
    project: basename(cart.dir),
  });
  expect(existsSync(temporal)).toBe(false);

  const { id } = await run('incident', { complaint: 'It is slow' });
  expect((await call('add_note', { id, text: 'On Mondays.' })).notes).toEqual([
    { author: 'assistant', text: 'On Mondays.' },
  ]);
  expect(faults).toEqual([]);

  const { uiUrl } = await recordedServer(temporal);
  await client.close();
  await until(() =>
    fetch(uiUrl).then(
      () => false,
      () => true,
    ),
  );
});
