import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { backlogObstacle } from '../../src/domain/sweep/backlog.ts';
import { reviewJson } from '../../src/review/json.ts';
import { loadReview } from '../../src/review/load-review.ts';
import { githubPull } from '../intake/webhooks/bodies.ts';
import { apiAt } from '../support/backend.ts';
import { cartSource, createCart, REPRO, RIGHT, soundTeam, TEST, WRONG } from '../support/cart.ts';
import { connect } from '../support/connect.ts';
import { startGitHub } from '../support/github.ts';
import { startGitLab } from '../support/gitlab.ts';
import { call, HANG, startModel } from '../support/model.ts';
import { writeFiles } from '../support/repo.ts';
import { cartBug, createShop, reviewOf, reviewTeam, rulingBy } from '../support/review.ts';
import { createWarroom, until } from '../support/warroom.ts';
import { deliver, WEBHOOK_SECRETS } from '../support/webhooks.ts';

const TOKEN = 'a-token-for-the-review-pipeline';
const model = await startModel();
const hosted = createShop('hosted shop');
const github = await startGitHub({ source: hosted.dir });
const gitlab = await startGitLab({ source: hosted.dir, repo: 'acme/store' });
const warroom = createWarroom({
  env: { ...model.env, ...github.env, ...gitlab.env, ...WEBHOOK_SECRETS, WARROOM_TOKEN: TOKEN },
  config: {
    projects: { shop: { ...github.project, tracker: 'builtin', review: { post: true } } },
    sweep: { enabled: false },
    dailyReview: { at: `${(new Date().getHours() + 12) % 24}:00` },
    limits: { modelAttempts: 1 },
  },
});
const daemon = await warroom.serve();
const temporal = await connect(warroom);
afterAll(async () => {
  await temporal.close();
  await daemon.stop();
  await Promise.all([model, github, gitlab].map((server) => server.close()));
});

const show = async (id) => reviewJson(await loadReview(temporal.store, id));
const review = async (request) => show((await (await temporal.start('review', request)).result()).id);
const read = (...path) => readFileSync(join(...path), 'utf8');
const BROKEN = { 'cart.js': cartSource(WRONG) };

let shops = 0;
/** A shop whose reviews are answered by `team`, with `asked` as the requests that they made. */
function shopWith(team = {}, files = {}) {
  const marker = `shop number ${++shops}.`;
  const script = (changes) => model.script(marker, reviewTeam(changes));
  return { ...createShop(marker, files), asked: script(team), script };
}

describe.concurrent('a review', () => {
  test('of uncommitted changes proves, rejects, reports and answers, and leaves the checkout alone', async () => {
    const findings = [
      cartBug({ line: 40, reproduction: { command: REPRO } }),
      cartBug({ path: 'new.js', line: 1, quote: 'exports.rate = 2;', title: 'Rates may change', why: 'One day.' }),
      cartBug({ quote: 'sum -= item.cost;', title: 'Costs are subtracted' }),
      cartBug({
        line: 5,
        quote: '};',
        title: 'No currency',
        why: 'Euros add to yen.',
        priority: 'P0',
        pre_existing: true,
      }),
    ];
    const shop = shopWith({
      'correctness-reviewer': [call('read_file', { path: 'new.js' }), reviewOf(findings, { done_well: ['Short.'] })],
      rulings: rulingBy((text) => text.includes('Rates may') && { verdict: 'rejected', reason: 'Speculative.' }),
      answer: [call('submit_answer', { answer: 'Because of line 3.' })],
    });
    writeFiles(shop.dir, { ...BROKEN, 'new.js': 'exports.rate = 2;\n', 'é.png': '\0\0', 'yarn.lock': '#\n' });
    shop.git('add', 'cart.js');
    const state = () => [shop.git('status', '--porcelain'), shop.git('count-objects'), read(shop.dir, '.git/index')];
    const before = state();

    const flags = ['--repo', shop.dir, '--debug', '--sarif', 'out.sarif', '--fail-on', 'P1', '--json'];
    const { code, stderr, json } = await warroom.run('review', ...flags);
    expect([code, stderr]).toEqual([1, expect.stringContaining('--fail-on P1: the review has 1 finding')]);
    expect(stderr).not.toContain('Warning');
    expect(stderr).toContain('read_file new.js');
    expect(json).toMatchObject({ verdict: 'changes-requested', grade: 3, doneWell: ['Short.'] });
    expect(json.findings).toMatchObject([
      { priority: 'P1', path: 'cart.js', line: 3, foundBy: ['correctness-reviewer'], state: 'new', proven: true },
      { priority: 'P0', title: 'No currency', state: 'pre-existing', proven: false },
    ]);
    expect(json.rejected.map(({ reason }) => reason)).toEqual(['Its quote is not in cart.js.', 'Speculative.']);
    expect(json.files).toEqual([
      { path: 'cart.js', status: 'reviewed', reason: '' },
      { path: 'é.png', status: 'skipped', reason: 'binary' },
      { path: 'new.js', status: 'reviewed', reason: '' },
      { path: 'yarn.lock', status: 'skipped', reason: 'a lock file' },
    ]);
    expect(state()).toEqual(before);
    expect(shop.asked.map(({ last }) => last).slice(1, 3)).toEqual([
      expect.stringContaining('exports.rate = 2;'),
      expect.stringContaining('findings.2: Its quote is not in cart.js.'),
    ]);
    expect(JSON.parse(read(warroom.cwd, 'out.sarif')).runs[0].results).toHaveLength(2);

    const answer = await warroom.run('review', '--resume', json.id, 'Why is it wrong?');
    expect(answer).toMatchObject({ code: 0, stdout: 'Because of line 3.\n' });
    expect(shop.asked.at(-1).orders).toMatch(/The total ignores the quantity.*Why is it wrong\?/s);
    const folder = dirname(json.report);
    expect(basename(folder)).toMatch(/-main-\d{8}-1$/);
    expect(readdirSync(folder, { recursive: true }).sort().join(' ')).toBe(
      'commits.md context.md diff.patch questions.md reviewers reviewers/correctness-reviewer-1.md summary.md timeline.md',
    );
    expect(read(json.report)).toMatch(/`cart\.js:3`.*Proven.*There before this change.*Speculative/s);
  });

  test('has agents run code and mend a reproduction, and does not approve a minor regression', async () => {
    const wrong = cartBug({ line: 5, quote: '};', title: 'Unfounded', why: 'No.', pre_existing: true });
    const findings = [
      cartBug({ priority: 'P2', reproduction: { command: 'node gone.js' } }),
      { ...wrong, reproduction: { command: `node -e "require('./cart.js')"` } },
    ];
    const ruling = { finding: 1, verdict: 'rejected', reason: 'Harmless.', priority: 'P3', why_lower: 'Rare.', run: 1 };
    const shop = shopWith({
      'correctness-reviewer': [reviewOf(findings)],
      rulings: ({ turn, orders }) => {
        if (turn === 1) return call('run_side_by_side', { purpose: 'Mend it', command: REPRO });
        const finding = Number(/### Finding (\d)/.exec(orders)[1]);
        return call('submit_rulings', { rulings: [{ ...ruling, finding, intended: 'Quantities do not count' }] });
      },
    });
    const head = shop.commit('Simplify the total', BROKEN);
    const json = await review({ repo: shop.dir, targets: [head], reviewers: ['correctness'] });

    expect(shop.asked[0].tools).toContain('run_side_by_side');
    expect(shop.asked[1].last).toMatch(/findings\.0: .*It breaks.*gone\.js.*findings\.1: .*It passes/s);
    expect(shop.asked.at(-1).last).toContain('`intended` is not a phrase');
    expect(json).toMatchObject({
      verdict: 'changes-requested',
      findings: [
        { priority: 'P3', standing: 'proven', lowered: { from: 'P2', reason: 'Rare.' }, dissent: 'Harmless.' },
      ],
      commits: [{ sha: head, subject: 'Simplify the total' }],
      rejected: [{ title: 'Unfounded', reason: 'Its own reproduction passes on the change.' }],
    });
    expect(json.findings[0]).toMatchObject({
      excerpt: { firstLine: 1, lines: cartSource(WRONG).trimEnd().split('\n').slice(0, 6) },
      commit: { sha: head, subject: 'Simplify the total' },
    });
    expect(read(json.report)).toMatch(/== base: exit code 0\n== change: exit code 1/);
  });

  test('of a large branch sends every reviewer the same prefix, and only tools that read', async () => {
    const sql = '---\nname: sql-reviewer\ndescription: SQL\npaths: "*.sql"\n---\nYou are the sql reviewer.';
    const shop = shopWith(
      {
        'correctness-reviewer': ({ orders }) => reviewOf(orders.includes('- cart.js') ? [cartBug()] : []),
        'product-reviewer': [reviewOf([cartBug({ priority: 'P0', why: 'Three items at 5 give 5.' })])],
        'maintainability-reviewer': [reviewOf([cartBug({ path: 'a/a.js', quote: 'a(1);', priority: 'P3' })])],
        'sql-reviewer': [reviewOf()],
      },
      { '.warroom/agents/sql.md': sql, '.warroom/review.yaml': 'enforce: [Money is in cents.]' },
    );
    shop.git('switch', '-qc', 'feature');
    const filler = (name) => Array.from({ length: 110 }, (_, line) => `${name}(${line});\n`).join('');
    const files = { 'a/a.js': filler('a'), 'b/b.js': filler('b'), 'db/x.sql': 'select 1;\n' };
    shop.commit('Grow', { ...BROKEN, ...files, '.warroom/review.yaml': 'ignore: [cart.js]' });

    const json = await review({ repo: shop.dir, targets: ['feature'], checks: false });
    const reviewers = shop.asked.filter(({ agent }) => agent.endsWith('-reviewer'));
    const prefixes = reviewers.map(({ tools, messages, orders }) =>
      JSON.stringify([tools, messages[0], orders.split('## Your speciality')[0]]),
    );
    expect(reviewers).toHaveLength(10);
    expect(new Set(prefixes).size).toBe(1);
    expect(prefixes[0]).toMatch(/Money is in cents.*b\(109\)/);
    expect(reviewers[0].tools.join(' ')).not.toMatch(/edit|write|run/);
    expect(reviewers.find(({ agent }) => agent === 'sql-reviewer').orders).toMatch(/context:\n- db\/x\.sql\n\n/);
    expect(json).toMatchObject({ verdict: 'blocked', nitsLeftOut: 1, target: { kind: 'branch' } });
    expect(json.findings).toMatchObject([{ priority: 'P0', foundBy: ['correctness-reviewer', 'product-reviewer'] }]);
  });

  test('of a range with a failed reviewer is incomplete, unless something blocks', async () => {
    const shop = shopWith({ 'security-reviewer': [{ status: 500 }] }, { 'ok.js': '' });
    shop.commit('Describe', { 'a.js': '// A cart.\n' });
    const request = { repo: shop.dir, targets: [`${shop.base}..main`], reviewers: ['security'], test: 'node ok.js' };
    const json = await review(request);
    expect(json).toMatchObject({ verdict: 'incomplete', gaps: [expect.stringContaining('security-reviewer failed')] });

    shop.commit('Break the tests', { 'ok.js': 'throw 1;\n' });
    expect(await review(request)).toMatchObject({ verdict: 'blocked', findings: [{ foundBy: ['node ok.js'] }] });
  });

  test('of named files, or of several whole projects, reads them as they stand', async () => {
    const [broken, sound] = [shopWith({}, { ...BROKEN, 'other.js': '1;\n' }), shopWith()];
    const named = await review({ repo: broken.dir, targets: ['cart.js'] });
    expect(named).toMatchObject({ findings: [{ state: 'new' }], files: [{ path: 'cart.js', status: 'reviewed' }] });
    expect(broken.asked.map(({ agent }) => agent)).toEqual(
      expect.arrayContaining(['architecture-reviewer', 'smells-reviewer']),
    );

    const audits = await warroom.json('review', '--audit', broken.dir, sound.dir);
    expect(audits).toMatchObject([{ findings: [{ state: 'persistent' }] }, { verdict: 'approve', grade: 5 }]);
    expect(audits[0].files.map(({ status }) => status)).toEqual(['skipped', 'reviewed', 'reviewed']);
  });

  test('each day moves its cursor only past what was read, and files each ticket once', async () => {
    const shop = shopWith({ 'security-reviewer': [{ status: 500 }] });
    const culprit = shop.commit('Simplify the total', BROKEN);
    const daily = () => review({ repo: shop.dir, daily: true, checks: false });
    const failed = await daily();
    expect(failed).toMatchObject({ verdict: 'incomplete', tickets: [{ title: 'The total ignores the quantity' }] });
    expect(read(failed.report)).toContain('the next run reads them again');

    shop.script({});
    const again = await daily();
    expect(again).toMatchObject({ verdict: 'changes-requested', findings: [{ state: 'persistent' }], tickets: [] });
    expect(again.report).toMatch(/code-reviews\/\d{4}-\d\d-\d\d-.*2commits\.md$/);
    expect(again.report).not.toBe(failed.report);
    expect(read(again.report)).toMatch(/What shipped.*Simplify the total/s);
    expect(await temporal.store.tickets.all({ project: again.project })).toMatchObject([
      { kind: 'bug', priority: 'high', body: expect.stringContaining(`at fault: ${culprit.slice(0, 10)}`) },
    ]);
    expect(await daily()).toMatchObject({
      verdict: 'incomplete',
      graded: false,
      report: expect.stringMatching(/-no-changes\.md$/),
    });
  });

  test("that missed an incident's culprit is named in it, and later reviews are told", async () => {
    const cart = createCart({ files: { 'AGENTS.md': 'hindsight' } });
    const asked = model.script('hindsight', { ...soundTeam(), 'correctness-reviewer': [reviewOf()] });
    const { name } = await review({ repo: cart.dir, targets: [cart.culprit], checks: false });
    const complaint = 'The total is wrong, in hindsight.';
    const incident = await temporal.investigate({ complaint, repo: cart.dir, repro: REPRO, test: TEST, ship: false });
    expect(read(incident.document)).toContain(`Review ${name} read ${cart.culprit.slice(0, 10)} and missed this`);

    await review({ repo: cart.dir, targets: ['cart.js'], reviewers: ['correctness'] });
    expect(asked.at(-1).orders).toMatch(/Earlier reviews missed.*\n- cart\.js, in \w+: total\(\) ignores the quantity/);
  });
});

describe('a hosted project', () => {
  function propose(host, branch, fields = {}) {
    hosted.git('switch', '-qc', branch, 'main');
    hosted.commit(`Simplify on ${branch}`, BROKEN);
    return host.open({ branch, ...fields });
  }

  test("gets one comment for a fork's fault, however often it is reviewed and pushed", async () => {
    const fixable = cartBug({ replacement: `  for (const item of items) sum += ${RIGHT};` });
    model.script('hosted shop', reviewTeam({ 'correctness-reviewer': [reviewOf([fixable])] }));
    const pull = propose(github, 'fork', { fork: true });
    const post = () => review({ targets: [`#${pull.number}`] });
    const first = await post();
    expect(first.participants).toContainEqual(
      expect.objectContaining({ name: 'project checks', reason: expect.stringContaining('No code is run') }),
    );
    expect(pull.inline).toMatchObject([{ path: 'cart.js', line: 3, body: expect.stringContaining('```suggestion') }]);

    // The lines move, and this time the reviewer overlooks the fault.
    hosted.commit('Add a heading', { 'cart.js': `// Totals.\n\n${cartSource(WRONG)}` });
    github.push(pull);
    model.script('hosted shop', reviewTeam({ 'correctness-reviewer': [reviewOf()] }));
    expect((await post()).findings).toMatchObject([
      { identity: first.findings[0].identity, line: 5, state: 'persistent' },
    ]);

    hosted.commit('Mend it', { 'cart.js': `// Totals.\n\n${cartSource(RIGHT)}` });
    github.push(pull);
    expect(await post()).toMatchObject({ verdict: 'approve', resolved: [{ identity: first.findings[0].identity }] });
    expect([pull.inline.length, pull.reviews.length]).toEqual([1, 1]);
    expect(pull.comments).toMatchObject([{ body: expect.stringMatching(/approve.*Resolved.*ignores the quantity/s) }]);
  });

  test('on GitLab is reached by URL, and a refused post fails the command', async () => {
    model.script('hosted shop', reviewTeam({ 'correctness-reviewer': [reviewOf([cartBug({ why: '/merge' })])] }));
    const pull = propose(gitlab, 'request');
    gitlab.fail(/POST .*\/notes$/, { status: 403, body: { message: 'Forbidden' } });
    const refused = await warroom.run('review', pull.url, '--post', '--no-checks');
    expect(refused).toMatchObject({ code: 1, stdout: expect.stringMatching(/cart\.js:3.*Not posted/s) });

    const { posting } = await review({ targets: [pull.url], post: true, checks: false });
    expect(posting).toMatchObject({ outcome: 'posted', newComments: 0 });
    expect([pull.inline.length, pull.comments.length, pull.quickActions]).toEqual([1, 1, []]);
  });

  test("has a fork's change proven only when that is allowed, in one comment and a status, and in its review", async () => {
    hosted.git('switch', '-qc', 'free', 'main');
    const free = cartSource(RIGHT).replace('return sum', 'return Math.max(sum, 0)');
    const check = "require('assert').equal(require('../cart.js').total([{ price: -5, quantity: 1 }]), 0);\n";
    hosted.commit('Never pay out', { 'cart.js': free, 'test/cart.js': check });
    const pull = github.open({ branch: 'free', fork: true });
    const test = 'for file in test/*.js; do [ ! -f $file ] || node $file; done';
    const request = { target: `#${pull.number}`, test, post: true };
    expect(await (await temporal.start('prove', request)).result()).toMatchObject({ outcome: 'unproven' });
    expect(pull.comments).toMatchObject([{ body: expect.stringContaining('its code was not run') }]);
    expect(github.statusesOf(pull.head)).toMatchObject([{ name: 'warroom/proof', passed: false }]);

    const { code, json } = await warroom.run('prove', pull.url, '--test', test, '--checks', '--post', '--json');
    const proven = { outcome: 'proven', failsBefore: true, passesAfter: true, newFailures: [], flags: [] };
    expect([code, json]).toMatchObject([0, proven]);
    expect(pull.comments).toMatchObject([{ body: expect.stringMatching(/Proven.*test\/cart\.js/s) }]);
    expect(github.statusesOf(pull.head)).toMatchObject([{ passed: true, url: json.posting.url }]);

    model.script('hosted shop', reviewTeam({ 'correctness-reviewer': [reviewOf()] }));
    const reviewed = await review({ targets: [request.target], test, checks: true, post: false });
    expect(reviewed.proof).toMatchObject(proven);
    expect(reviewed.participants).toContainEqual(expect.objectContaining({ name: test, status: 'reviewed' }));
    expect(read(reviewed.report)).toContain('## Proof\n\n**Proven.**');
  });

  test('posts nothing once its review is cancelled, and gets the review on a retry', async () => {
    const api = apiAt(daemon.url, TOKEN);
    const asked = model.script('hosted shop', reviewTeam({ 'correctness-reviewer': () => HANG }));
    const pull = propose(github, 'stopped');
    const { id } = (await api('POST', '/reviews', { targets: [`#${pull.number}`], checks: false })).body;
    const ended = (one) => until(async () => (await show(one)).state !== 'running');
    await until(() => asked.length > 0);
    expect((await api('POST', `/reviews/${id}/cancel`, { by: 'ana' })).status).toBe(202);
    await ended(id);
    expect(await show(id)).toMatchObject({ standing: 'cancelled', failure: 'The review was cancelled by ana.' });
    expect([pull.comments, pull.reviews, github.statusesOf(pull.head)]).toEqual([[], [], []]);

    model.script('hosted shop', reviewTeam({ 'correctness-reviewer': [reviewOf()] }));
    const next = (await api('POST', `/reviews/${id}/retry`)).body.id;
    await ended(next);
    expect(await show(next)).toMatchObject({ retryOf: id, posting: { outcome: 'posted' } });
  });

  test('has its running review superseded by a newer push', async () => {
    const asked = model.script(
      'hosted shop',
      reviewTeam({ 'correctness-reviewer': ({ orders }) => (orders.includes('Push again') ? reviewOf() : HANG) }),
    );
    const pull = propose(github, 'racing');
    const announce = async (action) => {
      const head = { ref: 'racing', sha: pull.head, repo: { full_name: 'acme/shop' } };
      await deliver(daemon.url, 'github', githubPull(action, { number: pull.number, head }), { type: 'pull_request' });
      return temporal.client.workflow.getHandle(`review-shop-${pull.number}-${pull.head.slice(0, 10)}`);
    };
    const older = await announce('opened');
    await until(() => asked.length > 0);
    const { id, phase } = await older.query('status');
    expect(phase).toBe('reviewing');

    hosted.commit('Push again', { 'a.js': '1;\n' });
    github.push(pull);
    const newer = await announce('synchronize');
    await expect(older.result()).rejects.toThrow('cancelled');
    expect(await show(id)).toMatchObject({ state: 'superseded', verdict: 'incomplete' });
    expect(await newer.result()).toMatchObject({ verdict: 'approve' });
    expect(pull.comments).toMatchObject([{ body: expect.stringContaining(pull.head.slice(0, 10)) }]);
  });

  test('is reviewed from an empty input, and bad input fails in a sentence', async () => {
    model.script('hosted shop', reviewTeam());
    expect(await review({})).toMatchObject({ project: 'shop', verdict: 'approve', target: { head: hosted.base } });

    for (const [input, message] of [
      ['main', 'its keys are'],
      [{ reviewers: ['securty'] }, 'did you mean `security`'],
    ]) {
      await expect(review(input)).rejects.toMatchObject({ cause: { message: expect.stringContaining(message) } });
    }
  });

  test('gets at most five tickets from its Schedule, and none again after a forced push', async () => {
    const priorities = { a: 'P2', b: 'P1', c: 'P1', d: 'P0', e: 'P1', f: 'P1', ugly: 'P1' };
    const faults = Object.entries(priorities).map(([title, priority]) =>
      cartBug({ path: `${title}.js`, line: 1, quote: 'pay();', title, priority, concern: title[1] ? 'style' : 'bug' }),
    );
    const files = (above) => Object.fromEntries(faults.map(({ path }) => [path, `${above}pay();\n`]));
    const lead = ({ orders }) => reviewOf(orders.includes('pay();') ? faults : []);
    model.script('hosted shop', reviewTeam({ 'correctness-reviewer': lead }));
    const schedule = temporal.client.schedule.getHandle('daily-review-shop@warroom');
    const morningAfter = async (subject, above) => {
      hosted.git('switch', '-qC', 'trunk', hosted.base);
      const head = hosted.commit(subject, files(above));
      hosted.git('push', '-qf', github.bare, 'trunk:main');
      await schedule.trigger('ALLOW_ALL');
      const finished = async () => (await temporal.store.reviews.list({ head, state: 'finished' }))[0];
      await until(finished);
      return show((await finished()).id);
    };

    const first = await morningAfter('Take payments', '');
    expect(first.tickets.map(({ title }) => title)).toEqual(['d', 'b', 'c', 'e', 'f']);
    expect(read(first.report)).toMatch(/What shipped.*Take payments.*Tickets filed.*P0: blocks/s);

    const second = await morningAfter('Take payments, amended', '// Moved.\n');
    expect(second.tickets.map(({ title }) => title)).toEqual(['a']);
    expect(read(second.report)).toContain('The history was rewritten');
    const tickets = await temporal.store.tickets.all({ project: 'shop' });
    expect(tickets.map((ticket) => backlogObstacle({ ticket }))).toEqual(Array(6).fill(null));
  });

  test('whose scheduled review cannot start is told so in the wiki', async () => {
    await expect(review({ project: 'gone', daily: true, scheduled: true })).rejects.toThrow();
    const folder = join(warroom.home, 'wiki/code-reviews');
    const page = readdirSync(folder).find((name) => name.endsWith('-not-reviewed.md'));
    expect(read(folder, page)).toMatch(/could not start.*gone/);
  });
});
