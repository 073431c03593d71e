import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, describe, expect, test } from 'vitest';
import { cartSource, createCart, REPRO, RIGHT, TEST } from '../support/cart.ts';
import { startGitHub } from '../support/github.ts';
import { gitIn } from '../support/repo.ts';
import { startSlack } from '../support/slack.ts';
import { createWarroom } from '../support/warroom.ts';

const hosted = createCart();
const [github, slack] = await Promise.all([startGitHub({ bare: hosted.bare }), startSlack()]);
const config = { projects: { shop: { repo: hosted.bare, github: 'acme/shop' } }, slack: { channel: '#incidents' } };
const warroom = createWarroom({ env: { ...github.env, ...slack.env }, config });
const daemon = await warroom.serve();
afterAll(() => daemon.stop().then(() => Promise.all([github.close(), slack.close()])));

// An open pull request would cover the next test's complaint.
afterEach(() => {
  for (const pull of github.pulls) pull.state = 'closed';
});

const investigate = (repo, ...flags) =>
  warroom.json('investigate', 'The total is wrong', '--repo', repo, '--repro', REPRO, '--test', TEST, ...flags);
const reportsOf = ({ id }) => slack.messages.filter(({ metadata }) => JSON.stringify(metadata).includes(id));

function addHook(dir, name, script) {
  writeFileSync(join(dir, name), `#!/bin/sh\n${script}\n`);
  chmodSync(join(dir, name), 0o755);
}

describe('to GitHub', () => {
  test('the proven tree is pushed, with one pull request and one report, though answers get lost', async () => {
    github.fail(/POST .*pulls/, 'drop', { after: true });
    slack.fail(/chat.postMessage/, 'drop', { after: true });
    const incident = await investigate('shop', '--ticket', 'SHOP-7');
    expect(incident.ship.branch).toMatch(/^warroom\/\d{4}-\d\d-\d\d-total-wrong-shop-7$/);
    expect(gitIn(hosted.bare, 'rev-parse', `${incident.ship.branch}^{tree}`, 'main')).toBe(
      `${incident.fix.tree}\n${hosted.head}`,
    );
    expect(github.pulls).toMatchObject([{ url: incident.ship.url, draft: false, base: 'main' }]);
    expect(reportsOf(incident)).toMatchObject([{ text: expect.stringContaining(incident.ship.url) }]);

    expect((await warroom.json('ship', incident.id)).ship).toEqual(incident.ship);
    expect(github.pulls).toHaveLength(1);
  });

  test('pr-create-failed keeps the branch, a failed report fails nothing, and shipping again finishes the job', async () => {
    github.fail(/POST .*pulls/, { status: 403, body: { message: 'Resource not accessible' } });
    slack.fail(/chat.postMessage/, { body: { ok: false, error: 'not_in_channel' } });
    const incident = await investigate('shop');
    expect(incident).toMatchObject({
      status: 'closed',
      report: { outcome: 'failed' },
      ship: { reason: 'pr-create-failed' },
    });
    const pushed = gitIn(hosted.bare, 'rev-parse', incident.ship.branch);

    hosted.commit('Move on', { 'NEWS.md': 'News.\n' });
    hosted.push();
    expect((await warroom.json('ship', incident.id)).ship.outcome).toBe('shipped');
    expect(gitIn(hosted.bare, 'rev-parse', incident.ship.branch)).toBe(pushed);
    expect(readFileSync(incident.document, 'utf8').match(/^## PR .*/gm)).toEqual(['## PR shipped']);
  });

  test('push-failed', async () => {
    const { id, slug, openedAt } = await investigate('shop', '--no-ship');
    const theirs = gitIn(hosted.bare, 'commit-tree', '-p', 'main', '-m', "Somebody else's", 'main^{tree}');
    gitIn(hosted.bare, 'branch', `warroom/${openedAt.slice(0, 10)}-${slug}`, theirs);
    expect((await warroom.json('ship', id)).ship).toMatchObject({ outcome: 'declined', reason: 'push-failed' });
  });
});

describe.concurrent('after the default branch has moved', () => {
  async function shipAfter(change, ...flags) {
    const cart = createCart();
    const incident = await investigate(cart.dir, '--no-ship', ...flags);
    const head = cart.commit('Move on', change);
    return { cart, head, ...(await warroom.json('ship', incident.id)) };
  }

  test('the fix is carried there and proven again', async () => {
    const { ship, fix, head, id } = await shipAfter({ 'NEWS.md': 'News.\n' });
    expect({ outcome: ship.outcome, base: fix.base }).toEqual({ outcome: 'shipped', base: head });
    expect((await warroom.run('verify', id)).code).toBe(0);
  });

  test('apply-failed', async () => {
    const { ship, document } = await shipAfter({ 'cart.js': cartSource('Number(item.price)') });
    expect(ship).toMatchObject({ reason: 'apply-failed', detail: expect.stringContaining('cart.js') });
    expect(readFileSync(document, 'utf8')).toMatch(/## PR attempt declined\n\nReason: `apply-failed`/);
  });

  test('verify-failed', async () => {
    const pin = "require('assert').equal(require('../cart.js').total([{ price: 5, quantity: 2 }]), 5);";
    expect((await shipAfter({ 'test/cart.js': pin })).ship.reason).toBe('verify-failed');
  });

  test('worktree-setup', async () => {
    const { ship } = await shipAfter({ 'requirements.txt': '' }, '--setup', 'test ! -e requirements.txt');
    expect(ship.reason).toBe('worktree-setup');
  });
});

describe.concurrent('locally', () => {
  test("hook-failed: the repository's hooks run, and cannot write outside the workspace", async () => {
    const cart = createCart();
    const mark = join(cart.dir, 'escaped');
    addHook(join(cart.dir, '.git/hooks'), 'pre-commit', `touch ${mark}; echo No commits on Fridays; exit 1`);
    const { ship } = await investigate(cart.dir);
    expect(ship).toMatchObject({ reason: 'hook-failed', detail: expect.stringContaining('No commits on Fridays') });
    expect(existsSync(mark)).toBe(false);
  });

  test("a person's sloppy edit of the document is proven and shipped, and their words stay", async () => {
    const cart = createCart();
    const { document, id } = await investigate(cart.dir, '--no-ship');
    const edited = readFileSync(document, 'utf8')
      .replace(
        `+  for (const item of items) sum += ${RIGHT};`,
        '+  for (const item of items) sum += item.quantity * item.price;',
      )
      .replace(/^@@ .* @@/m, '@@ -40,2 +41,9 @@')
      .replace('## Symptom', 'I prefer it this way round.\n\n## Symptom');
    writeFileSync(document, edited.replaceAll('\n', '\r\n'));
    const { ship, fix } = await warroom.json('ship', document);
    expect(fix.diff).toContain('item.quantity * item.price');
    expect(readFileSync(new URL(ship.url), 'utf8')).toContain('A person wrote or edited this diff');
    expect(readFileSync(document, 'utf8')).toMatch(/I prefer it this way round\.[\s\S]*## PR shipped/);
    expect((await warroom.json('incidents', 'show', id)).ship.outcome).toBe('shipped');
  });
});
