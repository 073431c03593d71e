import { expect, test, vi } from 'vitest';
import { requestOf, withBase } from '../../src/domain/review/retry.ts';
import { mayReport } from '../../src/review/gate.ts';
import { ensureReview } from '../../src/review/open-review.ts';
import { closeReview } from '../../src/review/report/close.ts';
import { postToPull } from '../../src/review/report/post.ts';
import { withSurroundings } from '../../src/review/report/surroundings.ts';
import { fileReviewTickets } from '../../src/review/report/tickets.ts';
import { linesOf } from '../../src/web/pages/reviews/lines.ts';
import { tracked } from '../support/findings.ts';
import { createRepo } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';
import { storeReview } from '../support/stored-runs.ts';
import { startSite } from '../web/site.ts';

const SECRET = `ghp_${'a1B2'.repeat(9)}`;
const repo = createRepo(scratch());
repo.commit('Begin', { 'a.js': '1;\n' });
repo.git('switch', '-qc', 'release');
const release = repo.commit('Prepare the release', { 'b.js': '1;\n' });
repo.git('switch', '-qc', 'feature');
repo.commit(`Use <b>${SECRET}</b>`, { 'c.js': '1;\n' });
repo.git('switch', '-q', 'main');

/** The dashboard, whose workflows get as far as opening their review. */
async function withOpenReview() {
  const site = await startSite({ projects: { shop: { repo: repo.dir } } });
  Object.assign(site.workflows, {
    start: (_, workflowId, request) => ensureReview(site.services, request, { id: request.id, workflowId }),
    status: async () => 'running',
    cancel: vi.fn(),
  });
  const { headers } = await site.post('/reviews', { project: 'shop', target: 'feature', base: 'release' });
  const path = headers.get('location');
  const show = async (id) => (await site.api('GET', `/reviews/${id}`)).body;
  return { site, path, id: path.split('/').at(-1), show };
}

test('a review is started with a base, cancelled, and tried again once against another base', async () => {
  const { site, path, id, show } = await withOpenReview();
  expect(await show(id)).toMatchObject({ target: { base: release }, commits: [{ subject: 'Use <b>[redacted]</b>' }] });
  expect((await site.get(path)).text).toMatch(/Cancel the review.*Use &lt;b&gt;\[redacted\]/s);
  expect((await site.api('POST', `${path}/retry`)).body.error).toMatch(/is running: wait, or cancel it/);

  await site.post(`${path}/cancel`, {});
  expect(site.workflows.cancel.mock.calls).toEqual([[`review-${id}`]]);
  await closeReview(site.services, id);
  expect(await show(id)).toMatchObject({ standing: 'cancelled', cancelledBy: { by: 'operator' } });
  expect((await site.api('POST', `${path}/cancel`)).body.error).toMatch(/has ended/);

  expect((await site.api('POST', `${path}/retry`, { base: 'nowhere' })).status).toBe(400);
  expect((await site.get(path)).text).toContain('Review against this base');
  const { id: next } = (await site.api('POST', `${path}/retry`, { base: 'main' })).body;
  expect((await site.post(`${path}/retry`, {})).headers.get('location')).toBe(`/reviews/${next}`);
  expect(await show(next)).toMatchObject({ title: 'feature against main', retryOf: id, commits: { length: 2 } });
  expect((await show(id)).retriedAs).toBe(next);
});

test('of a cancellation and a post, only the first happens', async () => {
  const { site, path, id, show } = await withOpenReview();
  const { store } = site.services;
  await mayReport(store, id);
  expect((await site.api('POST', `${path}/cancel`)).body.error).toMatch(/too late to cancel/);
  expect(site.workflows.cancel).not.toHaveBeenCalled();

  // Its verdict is in, and its workflow has not heard of the cancellation.
  const review = await store.reviews.get(id);
  const pull = { number: 1, url: '', reference: '#1', trusted: true };
  await store.reviews.add({ ...review, id: 'late', name: 'late', scope: { ...review.scope, pull } }, 'review-late');
  await storeReview(store, { id: 'done' });
  await store.records.put('late', 'review-outcome', await store.records.get('done', 'review-outcome'));
  expect((await site.api('POST', '/reviews/late/cancel')).status).toBe(202);
  await postToPull(site.services, 'late');
  await fileReviewTickets(site.services, 'late');
  expect(await show('late')).toMatchObject({ posting: null, tickets: [] });
});

test('a review whose workflow was terminated is closed by its cancellation', async () => {
  const { site, path, id, show } = await withOpenReview();
  site.workflows.status = async () => 'ended';
  await site.api('POST', `${path}/cancel`, { by: 'ana', reason: SECRET });
  expect((await show(id)).failure).toBe('The review was cancelled by ana. Reason: [redacted]');
});

test.each([
  [
    { kind: 'branch', branch: 'f', base: 'b' },
    { targets: ['f'], base: 'b' },
  ],
  [
    { kind: 'range', head: 'h', base: 'b', paths: ['a.js'] },
    { targets: ['h', './a.js'], base: 'b' },
  ],
  [
    { kind: 'pull', pull: { reference: '#3' } },
    { targets: ['#3'], post: true },
  ],
  [
    { kind: 'audit', paths: ['a.js'] },
    { audit: true, targets: ['./a.js'] },
  ],
  [{ kind: 'daily' }, { daily: true }],
])('a review of release 0.1.0, of %j, is asked for again', (scope, request) => {
  const review = { project: { name: 'shop', repo: '/shop' }, scope, post: true };
  expect(requestOf(review, true)).toEqual({ project: 'shop', repo: '/shop', ...request });
});

test('a range gives up its own base for another, and a pull request does not', () => {
  expect(withBase({ targets: ['a..b'] }, { kind: 'range', head: 'h' }, 'c')).toEqual({ targets: ['h'], base: 'c' });
  expect(() => withBase({}, { kind: 'pull' }, 'c')).toThrow(/leave it out/);
});

test.each([
  [{ line: 5, quote: 'e' }, '2b 3c 4d *5e 6f'],
  [{ line: 1, endLine: 2, quote: 'a\nb', replacement: 'x' }, '-1a -2b +1x 3c 4d 5e'],
  [{ line: 6, quote: 'gone' }, '3c 4d 5e -gone 6f'],
  [{ line: 1, quote: 'a', path: '.env' }, '*1a'],
])('the finding %j is listed as %s', async (fields, listing) => {
  const source = { read: async () => 'a\r\nb\r\nc\r\nd\r\ne\r\nf\r\n' };
  const [finding] = await withSurroundings({ source, scope: { patch: 'p' } }, [tracked({ path: 'a.txt', ...fields })]);
  const signs = { context: '', marked: '*', removed: '-', added: '+' };
  const lines = linesOf(finding).map(({ kind, numbers, content }) => `${signs[kind]}${numbers[0] ?? ''}${content}`);
  expect(lines.join(' ')).toBe(listing);
});
