import { get } from 'node:http';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { issuePass, LIFETIME_MS, passHolds, signInLink } from '../../src/server/security/session.ts';
import { TOKEN } from '../support/backend.ts';
import { startSite } from './site.ts';

const ask = (url, init) => fetch(url, { redirect: 'manual', ...init });
const form = (fields, headers) => ({ method: 'POST', body: new URLSearchParams(fields), headers });
const cookieOf = (response) => response.headers.get('set-cookie').split(';')[0];

test('only health and the sign-in page answer without the token, and a browser is sent to sign in', async () => {
  const { url } = await startSite();
  for (const path of ['/', '/incidents', '/wiki/a.png', '/api/incidents', '/metrics', '/mcp', '/healthz/x', '/new']) {
    expect([path, (await ask(url + path)).status]).toEqual([path, 401]);
    expect([path, (await ask(url + path, form({}))).status]).toEqual([path, 401]);
  }
  expect((await ask(`${url}/healthz`)).status).toBe(200);
  const browser = await ask(`${url}/tickets?state=all`, { headers: { accept: 'text/html' } });
  expect(browser.headers.get('location')).toBe('/sign-in?next=%2Ftickets%3Fstate%3Dall');
  expect(browser.headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/);
});

test('the link and the token each open a session, whose cookie is not the token', async () => {
  const { url, link } = await startSite();
  for (const admitted of [await ask(link), await ask(`${url}/sign-in`, form({ token: ` ${TOKEN}\n` }))]) {
    expect(admitted.headers.get('set-cookie')).toMatch(/; HttpOnly; SameSite=Lax$/);
    expect(link + cookieOf(admitted)).not.toContain(TOKEN);
    expect((await ask(`${url}/api/incidents`, { headers: { cookie: cookieOf(admitted) } })).status).toBe(200);
  }
  const expired = `${url}/sign-in?pass=${issuePass(TOKEN, 'link', Date.now() - LIFETIME_MS.link)}`;
  for (const refused of [ask(expired), ask(signInLink(url, 'other')), ask(`${url}/sign-in`, form({ token: 'x' }))]) {
    const { status, headers } = await refused;
    expect([status, headers.get('set-cookie')]).toEqual([401, null]);
  }
  const proxied = await ask(link, { headers: { 'x-forwarded-proto': 'https' } });
  expect(proxied.headers.get('set-cookie')).toContain('; Secure');
  for (const next of ['//e.test', '/\\e.test', '/\t/e.test', 'https://e.test']) {
    expect((await ask(`${link}&next=${encodeURIComponent(next)}`)).headers.get('location')).toBe('/');
  }
  expect(signInLink('http://0.0.0.0:7780', TOKEN)).toMatch(/^http:\/\/localhost:7780\//);
});

test('a pass holds only as it was issued, and for its purpose', () => {
  const pass = issuePass(TOKEN, 'link');
  expect([passHolds(TOKEN, 'link', pass), passHolds(TOKEN, 'session', pass)]).toEqual([true, false]);
  fc.assert(
    fc.property(fc.nat(pass.length - 1), fc.string(), (at, text) => {
      const changed = pass.slice(0, at) + text + pass.slice(at + 1);
      expect(passHolds(TOKEN, 'link', changed)).toBe(changed === pass);
    }),
  );
});

test('another site, or another port of this host, cannot use the session', async () => {
  const { url, link, services } = await startSite({ server: { url: 'https://warroom.example.com' } });
  const cookie = cookieOf(await ask(link));
  const status = async (headers) => (await ask(`${url}/tickets`, form({ title: 'x' }, { cookie, ...headers }))).status;
  for (const origin of ['http://e.test', 'http://127.0.0.1:9', 'null']) expect(await status({ origin })).toBe(403);
  for (const site of ['cross-site', 'same-site']) expect(await status({ 'sec-fetch-site': site })).toBe(403);
  expect(await services.store.tickets.all()).toEqual([]);
  for (const origin of [url, 'https://warroom.example.com']) expect(await status({ origin })).toBe(303);
});

test('a name that the operator did not give is refused even with the token, but not by health', async () => {
  const { url } = await startSite({ server: { url: 'https://warroom.example.com', otherHosts: ['Warroom'] } });
  const status = (host, path = '/api/incidents') =>
    new Promise((resolve) =>
      get(url + path, { headers: { host, authorization: `Bearer ${TOKEN}` } }, (reply) =>
        resolve(reply.resume().statusCode),
      ),
    );
  for (const host of ['e.test', 'localhost.e.test:7780', '127.0.0.1.e.test']) expect(await status(host)).toBe(403);
  for (const host of ['localhost:1', '[::1]:7780', 'warroom:7780', 'warroom.example.com']) {
    expect(await status(host)).toBe(200);
  }
  expect(await status('e.test', '/healthz')).toBe(200);
});

test('bad input to a page gets its status and one sentence', async () => {
  const site = await startSite();
  const answers = [
    [site.get('/incidents/nope%00'), 404, 'There is no incident'],
    [site.get('/incidents?verdict=maybe'), 400, 'The verdict is not valid'],
    [site.get('/reviews/nope'), 404, 'There is no review'],
    [site.get('/tickets/WR-9'), 404, 'There is no ticket'],
    [site.get('/agents/nope'), 404, 'There is no agent'],
    [site.get('/wiki/..%2Fwarroom.db'), 404, 'The wiki has no page'],
    [site.get('/turn-image?turn=x'), 400, 'is empty'],
    [site.post('/tickets', { title: '  ' }), 400, 'The title is empty: fill it in.'],
    [site.post('/incidents', { complaint: 'x', project: 'nope' }), 400, 'nope'],
    [site.post('/reviews', { target: 'main' }), 503, 'Temporal is not connected yet'],
  ];
  for (const [answer, status, sentence] of answers) {
    expect(await answer).toMatchObject({ status, text: expect.stringContaining(sentence) });
  }
  expect((await site.post('/tickets', { title: 'x'.repeat(1_100_000) })).status).toBe(413);
});
