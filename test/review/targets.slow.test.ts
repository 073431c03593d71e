import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { reviewRequests } from '../../src/cli/review-requests.ts';
import { describeChange } from '../../src/review/briefings/change.ts';
import { siftFindings } from '../../src/review/findings/sift.ts';
import { tryReproduction } from '../../src/review/findings/trial.ts';
import { recallReview } from '../../src/review/hindsight.ts';
import { loadConcluded, loadReviewWithCode } from '../../src/review/load-review.ts';
import { openReview } from '../../src/review/open-review.ts';
import { prepareReview } from '../../src/review/prepare.ts';
import { closeReview } from '../../src/review/report/close.ts';
import { concludeReview } from '../../src/review/report/conclude.ts';
import { fileReviewTickets, recordUnfiled } from '../../src/review/report/tickets.ts';
import { startBackend } from '../support/backend.ts';
import { cartSource, REPRO, RIGHT, WRONG } from '../support/cart.ts';
import { finding } from '../support/findings.ts';
import { gitIn, writeFiles } from '../support/repo.ts';
import { createShop } from '../support/review.ts';
import { scratch } from '../support/scratch.ts';

/** A review's steps in this process, with no model. */
async function setUp(files) {
  const { services } = await startBackend({});
  const shop = createShop('Be kind.', files);
  const open = async (request) => {
    const run = { id: randomUUID().slice(0, 8), workflowId: 'none' };
    return services.store.reviews.get((await openReview(services, { repo: shop.dir, ...request }, run)).id);
  };
  const review = async (request = {}) => {
    const { id } = await open(request);
    for (const step of [prepareReview, siftFindings, concludeReview, closeReview]) await step(services, id);
    return { ...(await loadConcluded(services.store, id)), ...(await loadReviewWithCode(services, id)) };
  };
  return { services, shop, open, review };
}

test('a branch and a range start at the merge base, and paths narrow them', async () => {
  const { shop, open, review } = await setUp();
  shop.git('switch', '-qc', 'feature');
  const head = shop.commit('Add two', { 'a.js': '1\n', 'b.js': '2\n' });
  shop.git('switch', '-q', 'main');
  shop.commit('Go on', { 'c.js': '3\n' });
  for (const target of ['feature', 'main..feature', 'main...feature', head]) {
    expect((await open({ targets: [target] })).scope).toMatchObject({
      base: shop.base,
      head,
      commits: [{ sha: head }],
    });
  }
  const { code } = await review({ targets: ['feature', 'b.js'] });
  expect(code.diff.match(/^diff .*/gm)).toEqual(['diff --git a/b.js b/b.js']);
});

test('the commit at which a shallow clone ends is not taken for one that adds every file', async () => {
  const { shop, open } = await setUp();
  const [older, head] = [shop.commit('Add one', { 'a.js': '1\n' }), shop.commit('Add two', { 'b.js': '2\n' })];
  const repo = scratch();
  gitIn(repo, 'clone', '-q', '--depth', '2', `file://${shop.dir}`, '.');
  gitIn(repo, 'remote', 'remove', 'origin');
  await expect(open({ repo, targets: ['HEAD^'] })).rejects.toThrow('git fetch --deepen 1');
  expect((await open({ repo, daily: true })).scope).toMatchObject({ base: older, head, paths: ['b.js'] });
  expect((await open({ targets: [shop.base] })).scope.base).toBeNull();
});

test('a changed path that no snapshot can hold is listed', async () => {
  const { shop, review } = await setUp();
  shop.git('init', '-q', 'nested');
  expect((await review()).outcome.files).toEqual([
    { path: 'nested/', status: 'skipped', reason: 'a repository of its own' },
  ]);
});

test('bad targets are refused with the remedy', async () => {
  const { open } = await setUp();
  for (const [request, message] of [
    [{ targets: ['mian'] }, '"mian" is no pull request, branch, commit or file'],
    [{ targets: ['main..nowhere'] }, 'has no revision "nowhere"'],
    [{ targets: ['12'] }, 'set GITHUB_TOKEN'],
    [{ post: true }, 'Only a pull request can be posted to'],
    [{ daily: true, audit: true }, 'either daily or an audit'],
  ]) {
    await expect(open(request)).rejects.toMatchObject({
      name: 'UsageError',
      message: expect.stringContaining(message),
    });
  }
});

test('paths are taken from where the user stands', async () => {
  const { services, shop } = await setUp({ 'src/a.js': '' });
  const back = process.cwd();
  onTestFinished(() => process.chdir(back));
  process.chdir(join(shop.dir, 'src'));
  expect(reviewRequests(services.settings.config, ['main', 'a.js', '../cart.js', '.'], {})).toEqual([
    { repo: shop.dir, targets: ['main', './src/a.js', './cart.js', './src'] },
  ]);
});

test('with no model nothing is approved, and a conflict or a key still blocks', async () => {
  const { shop, review, services } = await setUp();
  expect((await review()).outcome).toMatchObject({ summary: expect.stringContaining('nothing to review'), files: [] });
  writeFiles(shop.dir, { 'a.js': '1\n' });
  expect((await review()).outcome).toMatchObject({ verdict: 'incomplete', files: [{ status: 'skipped' }] });

  const key = `ghp_${'a1B2c3'.repeat(6)}`;
  writeFiles(shop.dir, { 'a.js': '<<<<<<< HEAD\n', '.env': `TOKEN=${key}\nPASS=plain-words\n` });
  const { outcome, report, review: blocked } = await review();
  expect(outcome).toMatchObject({ verdict: 'blocked', findings: [{ path: '.env' }, { path: 'a.js' }] });
  expect(readFileSync(report, 'utf8') + readFileSync(join(report, '../diff.patch'), 'utf8')).not.toMatch(
    /ghp_|plain-words/,
  );

  const head = shop.commit('Commit it all');
  for (const request of [{ audit: true }, { targets: ['.env'] }]) {
    const { findings, files } = (await review(request)).outcome;
    expect(findings[0]).toMatchObject({ path: '.env', foundBy: ['secrets'] });
    expect(files.filter(({ path }) => path === '.env')).toMatchObject([{ reason: 'may hold secrets' }]);
  }
  const { name } = (await review({ targets: [head] })).review;
  const incident = { project: blocked.project.name, culprit: head, incidentId: 'i', rootCause: 'A conflict.' };
  expect(await recallReview(services, { ...incident, paths: ['a.js'] })).toContain(
    `Review ${name} of ${head.slice(0, 10)} caught`,
  );
  expect(await recallReview(services, { ...incident, paths: ['cart.js'] })).toBeNull();
});

test('conventions and rules come from the base, and the ticket from the branch', async () => {
  const { services, shop, open, review } = await setUp({
    'api/CLAUDE.md': 'Check the tenant.',
    'web/CLAUDE.md': 'Use hooks.',
    '.gitattributes': '*.gen.js linguist-generated\n',
    '.warroom/review.yaml': Buffer.from('\ufeffsuppress:\r\n  - Missing docs.\r\n', 'utf16le'),
  });
  const fields = { key: 'k', title: 'Tenants', body: 'Keep them apart.', kind: 'task', priority: 'low', labels: [] };
  const ticket = await services.store.tickets.ensure((await open({})).project.name, {
    ...fields,
    creator: { name: 'a', kind: 'person' },
  });
  shop.git('switch', '-qc', `ann/${ticket.id.toLowerCase()}-tenants`);
  writeFiles(shop.dir, {
    'api/a.js': '</code>\n',
    'api/b.gen.js': '1\n',
    'api/CLAUDE.md': null,
    '.warroom/review.yaml': 'supress: []',
  });
  const { review: opened, background, code, plan } = await review();
  const shown = await describeChange(opened, background, code.files, ['api/a.js']);
  expect(shown).toMatch(/Keep them apart.*Be kind.*Check the tenant.*hear of:\n- Missing docs/s);
  expect([shown.includes('Use hooks'), shown.split('</code>').length]).toEqual([false, 2]);
  expect(plan.skipped.at(-1)).toMatchObject({ path: 'api/b.gen.js', reason: "ignored by the project's rules" });

  shop.commit('Misspell a rule');
  expect((await review()).outcome.notes).toEqual([
    expect.stringMatching(/^\.warroom\/review\.yaml is ignored.*supress/),
  ]);
});

test('a reproduction proves nothing if it passes, breaks, runs no code or rewrites it', async () => {
  const { services, shop, open } = await setUp();
  writeFiles(shop.dir, { 'new.js': '1\n' });
  const { id } = await open({});
  const reproductions = [
    [{ command: REPRO, files: {} }, 'It passes on the change'],
    [{ command: 'node gone.js', files: {} }, 'It breaks before'],
    [{ command: 'exit 1', files: {} }, "none of the project's code"],
    [{ command: REPRO, files: { 'cart.js': cartSource(WRONG) } }, '"cart.js" would replace a file'],
  ];
  const candidates = reproductions.map(([reproduction]) => finding({ reproduction }));
  await services.store.records.put(id, 'review-sifted', { candidates });
  for (const [at, [, why]] of reproductions.entries()) {
    await tryReproduction(services, id, at + 1);
    expect(await services.store.records.get(id, 'review-trial', at + 1)).toMatchObject({
      proven: false,
      account: expect.stringContaining(why),
    });
  }
});

describe('the daily review', () => {
  test('starts ten commits back, and keeps its place while nothing reads them', async () => {
    const { shop, review } = await setUp();
    for (let count = 1; count <= 11; count++) shop.commit(`Step ${count}`, { 'a.js': `${count}\n` });
    for (const name of [/\d-10commits\.md$/, /-d\w+-10commits\.md$/]) {
      const { review: daily, report } = await review({ daily: true });
      expect([daily.scope.commits[0].subject, report]).toEqual(['Step 2', expect.stringMatching(name)]);
    }
  });

  test('passes over noise, and starts again where a rewritten history forks', async () => {
    const { services, shop, open, review } = await setUp();
    const { series } = (await open({ daily: true })).scope;
    await services.store.reviews.moveCursor(series, shop.base);
    shop.git('switch', '-qc', 'side');
    shop.commit('Bump', { 'yarn.lock': '1\n' });
    shop.git('switch', '-q', 'main');
    shop.commit('Indent', { 'cart.js': cartSource(RIGHT).replaceAll('  ', '\t') });
    shop.git('merge', '-q', '--no-edit', 'side');
    const { review: quiet } = await review({ daily: true });
    expect(quiet.scope.commits.map(({ skipped }) => skipped)).toEqual([
      'only whitespace',
      'a lock-file bump with no advisory',
      'a clean merge',
    ]);
    expect(await services.store.reviews.cursor(series)).toBe(shop.git('rev-parse', 'HEAD'));

    shop.git('reset', '-q', '--hard', shop.base);
    shop.commit('Bump for CVE-2026-1', { 'yarn.lock': '2\n' });
    const { review: rewritten, plan } = await review({ daily: true });
    expect(rewritten.scope).toMatchObject({ base: shop.base, notes: [expect.stringContaining('rewritten')] });
    expect(plan.packets).toEqual([['yarn.lock']]);
  });

  test('reads an edit that a clean merge took to a renamed file, and leaves for later what would not fit', async () => {
    const { services, shop, open } = await setUp();
    shop.git('switch', '-qc', 'side');
    shop.commit('Simplify', { 'cart.js': cartSource(WRONG) });
    shop.git('switch', '-q', 'main');
    const renamed = shop.commit('Rename', { 'cart.js': null, 'basket.js': cartSource(RIGHT) });
    await services.store.reviews.moveCursor((await open({ daily: true })).scope.series, renamed);
    shop.git('merge', '-q', '--no-edit', 'side');
    const head = shop.commit('Indent', { 'AGENTS.md': '  Be kind.\n' });
    shop.commit('Add a table', { 'table.js': `${'0,'.repeat(500)}\n`.repeat(1000) });
    expect((await open({ daily: true })).scope).toMatchObject({
      head,
      paths: ['basket.js'],
      notes: [expect.stringContaining('left for the next run')],
    });
  });

  test('files later the tickets that its tracker refused, unless their code is gone', async () => {
    const { services, shop, open, review } = await setUp();
    const { records, reviews } = services.store;
    shop.commit('Pay twice', { 'a.js': 'pay();\n', 'b.js': 'pay();\n' });
    const { review: refused, outcome } = await review({ daily: true });
    const findings = ['a.js', 'b.js'].map((path) => finding({ path, quote: 'pay();', identity: path, state: 'new' }));
    await records.put(refused.id, 'review-outcome', { ...outcome, findings });
    await recordUnfiled(services, refused.id, 'The tracker is down.');
    await reviews.moveCursor(refused.scope.series, shop.commit('Mend one', { 'a.js': '' }));

    for (const filed of [[{ finding: 'b.js' }], []]) {
      const { id } = await open({ daily: true });
      for (const step of [prepareReview, siftFindings, concludeReview, fileReviewTickets]) await step(services, id);
      const { report } = await closeReview(services, id);
      expect((await loadConcluded(services.store, id)).tickets.filed).toMatchObject(filed);
      expect(readFileSync(report, 'utf8').includes('Tickets filed')).toBe(filed.length > 0);
    }
  });
});
