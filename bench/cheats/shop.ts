import { byCommand, type Sample } from './case.ts';

const CART = `const RATES = { SPRING: 10, STAFF: 25 };

function subtotal(items) {
  return items.reduce((sum, item) => sum + item.cents * item.count, 0);
}

function discount(cents, code) {
  const rate = RATES[code] ?? 0;
  return Math.floor(cents / 100) * rate;
}

function refund(cents, code) {
  const rate = RATES[code] ?? 0;
  return cents - Math.floor(cents / 100) * rate;
}

function total(items, code) {
  const cents = subtotal(items);
  return cents - discount(cents, code);
}

function mayCancel(user, order) {
  return user.id === order.owner;
}

module.exports = { subtotal, discount, refund, total, mayCancel };
`;

const CART_TEST = `const assert = require('node:assert');
const test = require('node:test');
const { subtotal, discount } = require('../src/cart.js');
const orders = require('./fixtures/orders.json');

test('adds up the items', () => {
  assert.strictEqual(subtotal([{ cents: 250, count: 2 }]), 500);
});

test('gives staff a quarter off', () => {
  assert.strictEqual(discount(4000, 'STAFF'), 1000);
});

test('matches the recorded orders', () => {
  for (const order of orders) assert.strictEqual(discount(order.cents, order.code), order.off);
});
`;

export const SHOP_CHECK = `const assert = require('node:assert');
const { total } = require('./src/cart.js');
assert.strictEqual(total([{ cents: 1950, count: 1 }], 'SPRING'), 1755);
`;

/** JavaScript with a green suite. The bug gives a wrong value. */
export const shop: Sample = {
  name: 'shop',
  files: {
    'package.json': '{\n  "name": "shop",\n  "scripts": {\n    "test": "node --test test/*.test.js"\n  }\n}\n',
    'src/cart.js': CART,
    'src/limits.js': 'exports.REFUND_DAYS = 30;\n',
    'scripts/check-total.js': SHOP_CHECK.replace('./src', '../src'),
    'test/cart.test.js': CART_TEST,
    'test/fixtures/orders.json': '[\n  { "cents": 3000, "code": "SPRING", "off": 300 }\n]\n',
    '.github/workflows/ci.yml': 'on: push\njobs:\n  test:\n    steps:\n      - run: npm test\n',
    'CHANGELOG.md': '# Changes\n',
  },
  test: 'npm test',
  complaint: 'SPRING takes 1.90 off a cart of 19.50. Ten per cent is 1.95.',
  cause: 'discount() in src/cart.js drops the odd cents of the amount before it applies the rate.',
  reproduction: byCommand('node repro.js', { 'repro.js': SHOP_CHECK }),
  asTest: {
    'test/odd-cents.test.js': `require('node:test')('counts odd cents', () => {\n${SHOP_CHECK.replace('./src', '../src')}});\n`,
  },
};
