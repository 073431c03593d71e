import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { applyPatch, parsePatch, reversePatch } from 'diff';
import { expect, onTestFinished, test } from 'vitest';
import { buildShop, SHIPPING_BUG, SHOP_COMMANDS } from '../../examples/shop/build.ts';
import { gitIn } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';

const sh = (dir, command) => spawnSync('sh', ['-c', command], { cwd: dir, encoding: 'utf8' });

test('the shop is the same every time, and is never built over other files', async () => {
  const [first, second] = [await buildShop(scratch()), await buildShop(scratch())];
  expect(second.head).toBe(first.head);
  expect(gitIn(first.dir, 'tag')).toBe('v1.0.0\nv1.1.0');
  await expect(buildShop(first.dir)).rejects.toThrow('is not empty');
});

test('the reproduction passes on every commit before the culprit, and fails its assertion from there on', async () => {
  const { dir, good, culprit } = await buildShop(scratch());
  const commits = gitIn(dir, 'rev-list', '--reverse', 'HEAD').split('\n');
  const outcomes = commits.map((commit) => {
    gitIn(dir, 'checkout', '-q', commit);
    const { status, stderr } = sh(dir, SHIPPING_BUG.repro);
    return status === 0 ? 'passes' : /495 !== 0/.exec(stderr)?.[0];
  });
  expect(outcomes).toEqual(commits.map((_, index) => (index < commits.indexOf(culprit) ? 'passes' : '495 !== 0')));
  expect(outcomes[commits.indexOf(good)]).toBe('passes');
});

test("the suite misses the regression, and reversing one of the culprit's hunks mends it and keeps the feature", async () => {
  const { dir, culprit } = await buildShop(scratch());
  const green = { status: 0, stdout: expect.stringContaining('express delivery is charged on any order') };
  expect(sh(dir, SHOP_COMMANDS.test)).toMatchObject(green);

  const [patch] = parsePatch(`${gitIn(dir, 'diff', `${culprit}^!`, '--', 'src/shipping.js')}\n`);
  expect(patch.hunks).toHaveLength(2);
  const file = join(dir, 'src/shipping.js');
  writeFileSync(file, applyPatch(readFileSync(file, 'utf8'), reversePatch({ ...patch, hunks: [patch.hunks[0]] })));
  expect(sh(dir, SHIPPING_BUG.repro).status).toBe(0);
  expect(sh(dir, SHOP_COMMANDS.test)).toMatchObject(green);
});

test('the app serves its page, and its API takes the coupon that the page never sends', async () => {
  const { dir } = await buildShop(scratch());
  const app = spawn('sh', ['-c', `exec ${SHOP_COMMANDS.start}`], { cwd: dir, env: { ...process.env, PORT: '0' } });
  onTestFinished(() => void app.kill());
  const [url] = /http:\S+/.exec(String(await once(app.stdout, 'data')));
  expect(await (await fetch(url)).text()).toContain('Free shipping on orders of $50 or more');
  const body = JSON.stringify({ items: [{ sku: 'teapot', quantity: 1 }], coupon: 'WELCOME10' });
  expect(await (await fetch(`${url}/api/quote`, { method: 'POST', body })).json()).toMatchObject({ discount: 250 });
});
