import { call } from './model.ts';
import { createRepo, gitIn } from './repo.ts';
import { scratch } from './scratch.ts';

export const RIGHT = 'item.price * item.quantity';
export const WRONG = 'item.price';
export const cartSource = (amount) =>
  `exports.total = (items) => {\n  let sum = 0;\n  for (const item of items) sum += ${amount};\n  return sum;\n};\n`;
const expectTotal = (items, total, from = '.') =>
  `require('assert').equal(require('${from}/cart.js').total(${items}), ${total});`;

export const REPRO = `node -e "${expectTotal('[{ price: 5, quantity: 3 }]', 15)}"`;
export const TEST = 'node test/cart.js';

/**
 * A tiny repository whose total ignores quantities. As a regression, `culprit` broke what `good` had right;
 * otherwise it never worked. `bare` is a bare clone that stands for the remote, and `push` updates it.
 */
export function createCart({ regression = true, files = {} } = {}) {
  const repo = createRepo(scratch());
  const good = repo.commit('Add the cart', {
    'cart.js': cartSource(regression ? RIGHT : WRONG),
    'test/cart.js': expectTotal('[{ price: 5, quantity: 1 }]', 5, '..'),
    ...files,
  });
  const culprit = repo.commit('Simplify the total', { 'cart.js': cartSource(WRONG) });
  const head = repo.commit('Describe the cart', { 'README.md': 'A cart.\n' });
  const bare = scratch();
  gitIn(bare, 'clone', '-q', '--bare', repo.dir, '.');
  return { ...repo, good, culprit, head, bare, push: () => repo.git('push', '-q', bare, 'main') };
}

const evidence = [{ path: 'cart.js', line: 3, quote: 'sum += item.price;' }];

export const classify = (extra = {}) =>
  call('submit_classification', {
    surface: 'backend',
    severity: 'p1',
    doctors: ['backend-doctor'],
    reason: 'Sums.',
    ...extra,
  });

export const edit = (amount = RIGHT) => call('write_file', { path: 'cart.js', content: cartSource(amount) });

export const writeTest = call('write_file', {
  path: 'test/quantity.js',
  content: expectTotal('[{ price: 5, quantity: 3 }]', 15, '..'),
});

export const finding = (extra = {}) =>
  call('submit_finding', {
    root_cause: 'total() ignores the quantity.',
    confidence: 'high',
    evidence,
    reproduction: { command: 'node test/quantity.js', files: ['test/quantity.js'] },
    fix_files: ['cart.js'],
    verify_plan: ['Buy three of something.'],
    ...extra,
  });

export const synthesis = (from = 'backend-doctor-1', extra = {}) =>
  call('submit_synthesis', {
    root_cause: 'total() ignores the quantity.',
    root_cause_from: [from],
    evidence,
    fix_from: from,
    fix_summary: 'Multiply by the quantity.',
    verify_plan: ['Buy three of something.'],
    ...extra,
  });

export const verdict = (extra = {}) =>
  call('submit_verdict', { reasoning: 'I read the code.', verdict: 'validated', confidence: 'high', ...extra });

/** A run of the validator's, which asserts that `items` come to `total`. */
export const tryTotal = (purpose, items, total) =>
  call('run_side_by_side', {
    purpose,
    command: 'node try.js',
    files: [{ path: 'try.js', content: expectTotal(items, total) }],
  });

/** A team that gets the cart's bug right at once. */
export const soundTeam = (changes = {}) => ({
  classification: [classify()],
  'backend-doctor': [[writeTest, edit()], finding()],
  synthesis: ({ run }) => synthesis(`backend-doctor-${run}`),
  verdict: [verdict()],
  ...changes,
});
