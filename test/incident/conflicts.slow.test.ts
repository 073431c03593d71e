import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { planMerge, reportMerge } from '../../src/incident/shipping/conflicts/merge.ts';
import { commitShipment, pushShipment } from '../../src/incident/shipping/deliver.ts';
import { checkPullRequest, planRevision, reportRevision } from '../../src/incident/shipping/follow.ts';
import { applyPatch, diffTrees, overlay } from '../../src/workspace/git/trees.ts';
import { cartSource, RIGHT, WRONG } from '../support/cart.ts';
import { shippedFix } from '../support/shipped-fix.ts';

const ATTEMPT = { incidentId: 'first', attempt: 'merge' };
const SAME_LINE = { 'cart.js': cartSource(`Number(${WRONG})`) };

/** `onBranch` is what a person has pushed to the pull request. */
async function conflicting(onBase, { onBranch, model } = {}) {
  const fix = await shippedFix({ project: { test: 'node test/cart.js' } });
  const { cart, mirror, shipment, context, store, incident } = fix;
  if (model) await store.incidents.reword({ ...incident, model }, '');
  if (onBranch) {
    cart.git('checkout', '-q', 'fix');
    cart.commit('Add my own', onBranch);
    cart.git('push', '-q', mirror.dir, `fix:refs/heads/${shipment.branch}`);
    cart.git('checkout', '-q', 'main');
  }
  const [tip, head] = [cart.git('rev-parse', 'fix'), cart.commit('Move on', onBase)];
  const onTip = (...args) => mirror.value(args.map((arg) => arg.replace('TIP', `refs/heads/${shipment.branch}`)));
  const look = (revisions = 0) => checkPullRequest(context, 'first', revisions);
  const push = async () => (await commitShipment(context, ATTEMPT)) ?? pushShipment(context, ATTEMPT);
  const comments = () => readFileSync(fileURLToPath(shipment.url), 'utf8').split('\n\n---\n\n').slice(1);
  return { ...fix, tip, head, onTip, look, push, comments };
}

test("a conflict on neighbouring lines is merged with no model and proven again, and a person's commit stays", async () => {
  const onBase = { 'cart.js': cartSource(WRONG).replace('return sum', 'return +sum') };
  const { context, tip, head, look, push, onTip, file, comments } = await conflicting(onBase, {
    onBranch: { 'README.md': 'A cart, in cents.\n' },
  });
  expect(await look()).toEqual({ kind: 'conflict', tip });
  expect((await planMerge(context, ATTEMPT, tip)) ?? (await push())).toBeNull();
  await reportMerge(context, { incidentId: 'first', tip, by: 'git' }, null);

  const { proof } = await file();
  expect(proof).toMatchObject({ outcome: 'proven', base: head, tree: await onTip('rev-parse', 'TIP^{tree}') });
  expect(await onTip('log', '-1', '--format=%P', 'TIP')).toBe(`${tip} ${head}`);
  expect(await onTip('show', 'TIP:cart.js')).toMatch(/item\.quantity;\n {2}return \+sum/);
  expect(await onTip('show', 'TIP:README.md')).toContain('cents');
  expect([await look(), comments()]).toEqual([{ kind: 'none' }, [expect.stringContaining('pushed a merge commit')]]);
});

test('a fault of the machine is tried again, and only the third leaves the conflict to a person', async () => {
  const onBase = { 'cart.js': cartSource(WRONG).replace('return sum', 'return +sum') };
  const { context, tip, look, comments } = await conflicting(onBase);
  const fail = () => reportMerge(context, { incidentId: 'first', tip, by: 'git' }, 'The push timed out.');
  for (let round = 0; round < 3; round++) {
    expect([await look(), comments()]).toEqual([{ kind: 'conflict', tip }, []]);
    // An activity may run twice.
    await fail().then(fail);
  }
  expect([await look(), comments()]).toEqual([{ kind: 'stalled' }, [expect.stringContaining('The push timed out')]]);
});

test("so is a doctor's merge whose proof was left unfinished", async () => {
  const { context, store, look, file } = await conflicting(SAME_LINE, { model: 'compatible/m' });
  const { proof } = await file();
  for (const pass of [2, 3, 4]) {
    expect(await look(pass - 2)).toMatchObject({ kind: 'feedback', pass });
    await store.records.put('first', 'proof', { ...proof, outcome: 'unfinished' }, pass);
    await reportRevision(context, { incidentId: 'first', pass }, 'The disk is full.');
  }
  expect(await look(3)).toEqual({ kind: 'stalled' });
});

test.each([
  ['No model is set', SAME_LINE, {}],
  ['theirs to settle', SAME_LINE, { model: 'compatible/m', onBranch: { 'cart.js': `// Mine.\n${cartSource(RIGHT)}` } }],
  [
    'gone without this pull request',
    { 'cart.js': cartSource('item.quantity * item.price') },
    { model: 'compatible/m' },
  ],
])('one comment, and no push: %s', async (why, onBase, options) => {
  const { look, comments, onTip, tip } = await conflicting(onBase, options);
  expect([await look(), await look()]).toEqual([{ kind: 'stalled' }, { kind: 'none' }]);
  expect(comments()).toEqual([expect.stringContaining(why)]);
  expect(await onTip('rev-parse', 'TIP')).toBe(tip);
});

test("a doctor's merge is pushed only with no markers, and with people's files as they left them", async () => {
  const fix = await conflicting(SAME_LINE, { model: 'compatible/m', onBranch: { 'README.md': 'Mine.\n' } });
  const { context, store, mirror, head, tip, look, push, onTip, comments } = fix;
  expect(await look()).toMatchObject({ kind: 'feedback', pass: 2 });
  const { proof, judgement, passes } = await fix.file();
  const start = (await applyPatch(mirror, head, passes[1].revision.merge)).tree;
  const plan = async (files) => {
    const tree = await overlay(mirror, start, files);
    await store.records.put(
      'first',
      'proof',
      { ...proof, base: head, tree, diff: await diffTrees(mirror, head, tree) },
      2,
    );
    await store.records.put('first', 'judgement', judgement, 2);
    return planRevision(context, ATTEMPT, 2);
  };
  const settled = { path: 'cart.js', content: cartSource(`Number(${RIGHT})`) };
  expect(await plan([])).toContain('conflict markers');
  expect(await plan([settled, { path: 'README.md', content: 'Ours.\n' }])).toContain('README.md');
  await reportRevision(context, { incidentId: 'first', pass: 2 }, 'It failed.');
  expect(await store.records.get('first', 'conflict', tip)).toMatchObject({ obstacle: 'It failed.', final: true });
  expect(comments()).toEqual([]);

  expect((await plan([settled])) ?? (await push())).toBeNull();
  expect(await onTip('log', '-1', '--format=%P', 'TIP')).toBe(`${tip} ${head}`);
  expect(await look(1)).toEqual({ kind: 'none' });
});
