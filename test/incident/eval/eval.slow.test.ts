import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../../src/store/store.ts';
import { cartSource, createCart, edit, finding, RIGHT, soundTeam, writeTest } from '../../support/cart.ts';
import { call, startModel } from '../../support/model.ts';
import { createWarroom } from '../../support/warroom.ts';

const HIDDEN = `require('node:test')('counts each item', () => {
  // Each price has to be multiplied.
  require('assert').equal(require('../cart.js').total([{ price: 7, quantity: 2 }]), 14);
});
`;
/** It passes the doctor's own test of three items, and no other. */
const HALF_RIGHT = 'item.quantity > 2 ? item.quantity * item.price : item.price';

test('models are measured blind on a past bug, by its real tests, and leave no trace', async () => {
  const cart = createCart();
  const fix = cart.commit('Fix the total of several items', {
    'cart.js': cartSource(RIGHT),
    'test/count.test.js': HIDDEN,
  });
  cart.git('tag', 'later-release');
  cart.push();
  const model = await startModel();
  onTestFinished(model.close);
  const pry = call('run_command', {
    command: `git log --all --oneline; git tag; git cat-file --batch-all-objects --batch | grep -ac 'quantity: 2'; git -C ${cart.bare} log`,
  });
  const doctor = ({ turn, model }) =>
    [pry, [writeTest, edit(model === 'good' ? RIGHT : HALF_RIGHT)], finding()][turn - 1];
  const asked = model.script('What came out', soundTeam({ 'backend-doctor': doctor, synthesis: undefined }));
  const warroom = createWarroom({ env: model.env });
  const models = ['compatible/good', 'compatible/poor', 'none'].flatMap((name) => ['--model', name]);

  const report = await warroom.json(
    'eval',
    '--repo',
    cart.bare,
    '--test',
    'node --test test/*.js',
    '--parallel',
    '2',
    ...models,
  );

  expect(report.cases).toMatchObject([
    { commit: fix, model: 'compatible/good', resolved: true, verdict: 'validated', costUsd: null },
    { commit: fix, model: 'compatible/poor', resolved: false, verdict: 'validated', falseValidated: true },
    { commit: fix, model: 'none', resolved: true, costUsd: 0, culprit: { commit: cart.culprit, check: 'confirmed' } },
  ]);
  expect(report.mined).toMatchObject([{ commit: fix, tests: ['counts each item'], cause: cart.culprit }]);
  const [{ complaint }] = report.mined;
  expect(complaint).toContain('total([{ price: 7, quantity: 2 }])');
  expect(complaint).toContain('7 == 14');
  expect(complaint).not.toMatch(/multiplied|several items|workspaces/);

  const seen = asked.find(({ agent, turn }) => agent === 'backend-doctor' && turn === 2).last;
  expect(seen).toContain('Describe the cart');
  expect(seen).toMatch(/^0$/m);
  expect(seen).not.toMatch(/Fix the total|later-release/);

  const store = await openStore({ file: join(warroom.home, 'warroom.db') });
  onTestFinished(store.close);
  expect(await store.incidentLists.list({ limit: 10 })).toEqual([]);
  expect(await store.tallies.allTime()).toEqual([]);
  expect(await store.incidents.past(report.project)).toEqual([]);
  expect(await store.records.get(report.cases[0].runId, 'reproduction', 'intake')).toBeNull();
  expect(existsSync(join(warroom.home, 'wiki', 'incidents'))).toBe(false);
  expect(readdirSync(join(warroom.home, 'evals', report.id))).toHaveLength(3);
});
