export const manifest = (name, fields) =>
  `${JSON.stringify({ name, version: '0.1.0', private: true, type: 'module', ...fields }, null, 2)}\n`;

export const nodeTest = (total, fee) => `import assert from 'node:assert';
import { test } from 'node:test';
import { shipping } from '../shipping.js';

test('shipping for ${total}', async () => assert.strictEqual(await shipping(${total}), ${fee}));
`;

export const node = {
  files: {
    '.gitignore': 'node_modules\n',
    'package.json': manifest('shop', { scripts: { test: 'node --test' }, dependencies: { 'is-number': '7.0.0' } }),
    'test/shipping.test.js': nodeTest(10, 5),
  },
  lock: 'npm install --package-lock-only --no-audit',
  install: 'npm ci --no-audit',
  shipping: (comparison) => ({
    'shipping.js': `import isNumber from 'is-number';

export const shipping = (total) => (isNumber(total) && total ${comparison} 50 ? 0 : 5);
`,
  }),
  catalog: (size) => ({ 'catalog.js': `export const size = ${size};\n` }),
  repro: 'node test/threshold.test.js',
  reproFiles: { 'test/threshold.test.js': nodeTest(50, 0) },
};
