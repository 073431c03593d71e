import { readdirSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createProgram } from '../../src/cli/program.ts';
import { configSchema } from '../../src/config/schema.ts';
import { Gateway } from '../../src/daemon/chat/gateway.ts';
import { withServices } from '../../src/daemon/with-services.ts';
import { loadIncident } from '../../src/incident/use-cases/show.ts';
import { createApp } from '../../src/server/app.ts';
import { chatRoutes } from '../../src/server/chat/routes.ts';
import { createToken, revokeToken } from '../../src/server/security/named-tokens.ts';
import { VIEWER_REFUSAL } from '../../src/server/security/permissions.ts';
import { addressMatcher } from '../../src/server/security/proxy.ts';
import { dashboard } from '../../src/web/dashboard.tsx';
import { seedIncident, seedReview } from '../server/seed.ts';
import { apiAt, TOKEN } from '../support/backend.ts';
import { createCart } from '../support/cart.ts';
import { tracked } from '../support/findings.ts';
import { startSite } from './site.ts';

const config = { projects: { shop: { repo: createCart().bare } } };

const bearer = (token) => ({ authorization: `Bearer ${token}` });
const tokenFor = async (site, name, role) => (await createToken(site.services.store.tokens, name, role)).token;
const read = (site, path, headers) => fetch(site.url + path, { headers, redirect: 'manual' });
const send = (site, path, headers, fields = {}) =>
  fetch(site.url + path, { method: 'POST', headers, body: new URLSearchParams(fields), redirect: 'manual' });

async function signIn(site, token) {
  return { cookie: (await send(site, '/sign-in', {}, { token })).headers.get('set-cookie').split(';')[0] };
}

function mcp(site, token, method, params) {
  const headers = {
    ...bearer(token),
    'content-type': 'application/json',
    accept: 'application/json, text/event-stream',
  };
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params });
  return fetch(`${site.url}/mcp`, { method: 'POST', headers, body });
}
const callTool = async (site, token, name, input) =>
  (await (await mcp(site, token, 'tools/call', { name, arguments: input })).json()).result;

test('the command shows a token once, keeps only its hash, and refuses a bad name', async () => {
  const site = await startSite();
  const { home, configFile } = site.services.settings;
  vi.stubEnv('WARROOM_HOME', home);
  vi.stubEnv('WARROOM_CONFIG', configFile);
  onTestFinished(() => void vi.unstubAllEnvs());
  async function tokens(...args) {
    const spies = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, 'write').mockReturnValue(true));
    try {
      await createProgram(new AbortController().signal).parseAsync(['tokens', ...args], { from: 'user' });
      return spies[0].mock.calls.join('').trim();
    } finally {
      for (const spy of spies) spy.mockRestore();
    }
  }
  const token = await tokens('create', 'Ann');
  expect((await apiAt(site.url, token)('GET', '/incidents')).status).toBe(200);
  expect(await tokens('list')).toMatch(/^Name +Role +Created\nAnn +viewer /);
  expect(await tokens('list', '--json')).not.toMatch(/wr_tok_|hash/);
  const files = readdirSync(home, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const stored = files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1')).join('');
  expect([stored.includes('Annviewer'), stored.includes(token)]).toEqual([true, false]);
  expect(site.services.redact(`key ${token}`)).not.toContain(token);

  await expect(tokens('create', 'ANN')).rejects.toThrow('already: revoke it first');
  for (const name of ['', 'a\nb', 'a\u202eb', 'x'.repeat(81), 'Operator']) {
    await expect(createToken(site.services.store.tokens, name, 'viewer')).rejects.toThrow(/name/);
  }
  await tokens('revoke', 'ann');
  expect((await apiAt(site.url, token)('GET', '/incidents')).status).toBe(401);
  await expect(tokens('revoke', 'ann')).rejects.toThrow('No token has that name');
});

test('revoking a token elsewhere ends its sessions, streams and waiting calls, for good', async () => {
  const site = await startSite(config);
  const id = await seedIncident(site);
  const [ann, bo] = [await tokenFor(site, 'ann', 'viewer'), await tokenFor(site, 'bo', 'operator')];
  const [session, other] = [await signIn(site, ann), await signIn(site, bo)];
  const [pass] = session.cookie.split('~');
  for (const cookie of [pass, `${pass}~`, `${pass}~${other.cookie.split('~')[1]}`]) {
    expect((await read(site, '/', { cookie })).status).toBe(401);
  }
  const waiting = mcp(site, ann, 'tools/call', { name: 'get_incident', arguments: { id, waitSeconds: 2 } });
  const follow = (headers) => read(site, `/api/incidents/${id}/events`, headers);
  const streams = [await follow(session), await follow(bearer(ann))];
  const staying = (await follow(other)).body.pipeThrough(new TextDecoderStream());

  await withServices(site.services.settings, 'stderr', ({ store }) => revokeToken(store.tokens, 'ann'));
  // The run is quiet, and does not finish.
  for (const stream of streams) expect(await stream.text()).not.toContain('event: end');
  expect((await waiting).status).toBe(401);
  await tokenFor(site, 'ann', 'operator');
  for (const headers of [session, bearer(ann)]) expect((await read(site, '/', headers)).status).toBe(401);
  expect((await send(site, '/sign-in', {}, { token: ann })).status).toBe(401);

  await site.services.store.events.add(id, { actor: 'test', text: 'Still here.' });
  let heard = '';
  for await (const text of staying) {
    heard += text;
    if (heard.includes('Still here.')) break;
  }
  expect(heard).toContain('Still here.');
});

test('a viewer is refused by every route that is not a read, and by every tool that writes', async () => {
  const site = await startSite();
  const viewer = await tokenFor(site, 'vi', 'viewer');
  const app = createApp(site, TOKEN)
    .route('/chat', chatRoutes(site.services, new Gateway(site.services, site.temporal)))
    .put('/added-later', (c) => c.text('Done.'))
    .route('/', dashboard(site, TOKEN));
  const writes = app.routes.filter(
    ({ method, path }) => method !== 'GET' && !path.endsWith('*') && !['/sign-in', '/sign-out', '/mcp'].includes(path),
  );
  expect(writes.length).toBeGreaterThan(50);
  const session = await signIn(site, viewer);
  for (const { method, path } of writes) {
    const filled = path.replace(':source', 'github').replace(/:\w+(?:\{(\w+).*?\})?/g, (_, first) => first ?? '1');
    for (const headers of [bearer(viewer), session]) {
      const response = await app.request(filled, { method: method === 'ALL' ? 'POST' : method, headers, body: '{}' });
      const { error } = await response.json();
      // These take only a signature or a key of their own.
      if (/^\/(chat|webhooks)\//.test(path)) expect([401, 404], path).toContain(response.status);
      else expect([path, response.status, error]).toEqual([path, 403, VIEWER_REFUSAL]);
    }
  }
  expect((await send(site, '/sign-out', session)).status).toBe(303);

  const toolsOf = async (token) => (await (await mcp(site, token, 'tools/list')).json()).result.tools;
  const offered = await toolsOf(viewer);
  expect(offered.filter(({ annotations }) => !annotations.readOnlyHint)).toEqual([]);
  const withheld = (await toolsOf(TOKEN)).filter(({ name }) => !offered.some((tool) => tool.name === name));
  expect(withheld.map(({ name }) => name)).toEqual(expect.arrayContaining(['start_incident', 'add_note', 'locate']));
  for (const { name } of withheld) {
    expect(await callTool(site, viewer, name, {})).toEqual({
      isError: true,
      content: [{ type: 'text', text: VIEWER_REFUSAL }],
    });
  }
  expect((await callTool(site, viewer, 'list_incidents', {})).structuredContent.incidents).toEqual([]);
});

test('no page that a viewer can reach has a button that would be refused', async () => {
  const site = await startSite(config);
  await seedIncident(site);
  for (const verdict of ['conditional', 'rejected']) await seedIncident(site, { verdict, complaint: verdict });
  await seedReview(site, 'r1', { verdict: 'approve', grade: 9, findings: [tracked(), tracked({ number: 2 })] });
  await seedReview(site, 'r2');
  await site.api('POST', '/reviews/r1/findings/1/dismiss', { reason: 'It is meant.' });
  await site.api('POST', '/tickets', { title: 'Wrong total', labels: ['cart'] });
  const session = await signIn(site, await tokenFor(site, '<vi>', 'viewer'));

  const paths = new Set(['/']);
  for (const path of paths) {
    const response = await read(site, path, session);
    const html = await response.text();
    expect([path, response.status]).toEqual([path, 200]);
    if (path.includes('/screenshots/')) continue;
    expect(html).toContain('<strong>&lt;vi&gt;</strong> Viewer');
    const main = html.slice(html.indexOf('<main'));
    expect(main.match(/method="post"|formaction|#start|#new|<summary>(Dismiss|Change)/), path).toBeNull();
    for (const [, link] of html.matchAll(/<a [^>]*href="(\/(?!agents\/|wiki\/)[^"?#]*)/g)) paths.add(link);
  }
  expect((await read(site, '/tickets/WR-1/edit', session)).headers.get('location')).toBe('/tickets/WR-1');
  expect(paths.size).toBeGreaterThan(12);
  expect(await (await read(site, '/tickets/WR-1', session)).text()).toContain('>cart</a>');
  expect((await site.get('/tickets/WR-1')).text).toContain('Add the label');
});

test("a named caller's name stands on what they do, and only the main token may give another", async () => {
  const site = await startSite(config);
  Object.assign(site.workflows, { status: async () => null, start: async () => {}, cancel: async () => true });
  const token = await tokenFor(site, 'ann', 'operator');
  const [api, session] = [apiAt(site.url, token), await signIn(site, token)];
  const ways = [(path, body) => api('POST', path, body), (path, fields) => send(site, path, session, fields)];
  for (const [n, post] of ways.entries()) {
    const after = async (verb, verdict, body = {}) => {
      const id = await seedIncident(site, { verdict, complaint: `${verb} ${n}` });
      for (const field of ['by', 'author']) {
        expect((await post(`/incidents/${id}/${verb}`, { ...body, [field]: 'bo' })).status).toBe(403);
      }
      expect((await post(`/incidents/${id}/${verb}`, body)).status, verb).toBeLessThan(400);
      const events = await site.services.store.events.after(id);
      expect(
        events.map(({ actor }) => actor),
        verb,
      ).toContain('ann');
      return loadIncident(site, id);
    };
    for (const verb of ['approve', 'reject']) expect((await after(verb, 'conditional')).decision.by).toBe('ann');
    expect((await after('notes', undefined, { text: 'a&by=bo', by: 'Ann' })).notes).toMatchObject([{ author: 'ann' }]);
    await after('cancel');
    await after('dismiss', 'conditional');
    expect((await after('retry', 'rejected')).retriedAs.by).toBe('ann');

    await seedReview(site, `r${n}`, { verdict: 'approve', grade: 9, findings: [tracked()] });
    await post(`/reviews/r${n}/findings/1/dismiss`, { reason: 'It is meant.' });
    expect((await api('GET', `/reviews/r${n}`)).body.findings[0].dismissal.by).toBe('ann');
    expect((await post('/tickets', { title: 'x', creator: 'bo' })).status).toBe(403);
    await post('/tickets', { title: `Ticket ${n}` });
    await post(`/tickets/WR-${n + 1}/comments`, { text: 'Seen.' });
    const ticket = (await api('GET', `/tickets/WR-${n + 1}`)).body;
    expect(ticket).toMatchObject({ creator: { name: 'ann' }, notes: [{ author: 'ann' }] });
  }

  const id = await seedIncident(site);
  expect((await callTool(site, token, 'add_note', { id, text: 'One.', by: 'bo' })).isError).toBe(true);
  await callTool(site, token, 'add_note', { id, text: 'Two.' });
  const { body } = await site.api('POST', `/incidents/${id}/notes`, { text: 'Three.', by: 'bo' });
  expect(body.notes.map(({ author }) => author).sort()).toEqual(['ann', 'bo']);
});

test("a proxy's header is believed only if configured, from its address, and not across sites", async () => {
  const proxy = { header: 'X-Forwarded-User', addresses: ['127.0.0.0/8'], operators: ['Zoë'] };
  const as = (name) => ({ 'x-forwarded-user': Buffer.from(name).toString('latin1') });
  for (const server of [{}, { proxy: { ...proxy, addresses: ['10.0.0.5'] } }]) {
    const headers = { ...as('Zoë'), 'x-forwarded-for': '10.0.0.5' };
    expect((await read(await startSite({ server }), '/', headers)).status).toBe(401);
  }

  const site = await startSite({ server: { proxy } });
  const create = async (headers) => (await send(site, '/tickets', headers, { title: 'x' })).status;
  expect(await (await read(site, '/', as('vi'))).text()).not.toContain('Sign out');
  expect([await create({}), await create(as('')), await create(as('vi'))]).toEqual([401, 401, 403]);
  expect(await create({ ...as('Zoë'), 'sec-fetch-site': 'cross-site' })).toBe(403);
  expect(await create({ ...as('Zoë'), origin: 'http://e.test' })).toBe(403);
  expect((await read(site, '/', as('x'.repeat(81)))).status).toBe(403);
  const twice = { headers: { 'x-forwarded-user': ['bo', 'vi'] } };
  expect(await new Promise((done) => get(site.url, twice, (reply) => done(reply.resume().statusCode)))).toBe(403);
  expect(await create({ ...as('Zoë'), ...(await signIn(site, TOKEN)) })).toBe(303);
  expect((await site.api('GET', '/tickets')).body.tickets).toMatchObject([{ creator: { name: 'Zoë' } }]);

  for (const addresses of [undefined, [], ['proxy.internal'], ['10.0.0.0/33']]) {
    expect(configSchema.safeParse({ server: { proxy: { ...proxy, addresses } } }).success).toBe(false);
  }
});

test('an address is trusted exactly if it is in a range, however the socket spells it', () => {
  const dotted = (number) => [24, 16, 8, 0].map((shift) => (number >>> shift) & 255).join('.');
  const [number, bit] = [fc.nat(2 ** 32 - 1), fc.nat(31)];
  fc.assert(
    fc.property(number, fc.nat(32), bit, fc.constantFrom('', '::ffff:'), (base, bits, flipped, prefix) => {
      const address = prefix + dotted(base ^ (1 << flipped));
      expect(addressMatcher([`${dotted(base)}/${bits}`])(address)).toBe(flipped < 32 - bits);
    }),
    { seed: 1 },
  );
  expect(['::1', 'fd00::7', '::2', ''].map(addressMatcher(['::1', 'fd00::/8']))).toEqual([true, true, false, false]);
});
