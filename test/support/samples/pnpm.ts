import { manifest, nodeTest } from './node.ts';

/** A workspace: the cart depends on a package of the registry, and on its neighbour, which the culprit changes. */
export const pnpm = {
  files: {
    '.gitignore': 'node_modules\n',
    'package.json': manifest('shop', { scripts: { test: 'pnpm -r test' } }),
    'pnpm-workspace.yaml': 'packages:\n  - apps/*\n  - packages/*\n',
    'packages/rules/package.json': manifest('@shop/rules', { exports: './index.js' }),
    'apps/cart/package.json': manifest('@shop/cart', {
      scripts: { test: 'node --test' },
      dependencies: { '@shop/rules': 'workspace:*', 'is-number': '7.0.0' },
    }),
    'apps/cart/shipping.js': `import { shipsFree } from '@shop/rules';
import isNumber from 'is-number';

export const shipping = (total) => (isNumber(total) && shipsFree(total) ? 0 : 5);
`,
    'apps/cart/test/shipping.test.js': nodeTest(10, 5),
  },
  lock: 'pnpm install --lockfile-only',
  install: 'pnpm install --frozen-lockfile',
  shipping: (comparison) => ({
    'packages/rules/index.js': `export const shipsFree = (total) => total ${comparison} 50;\n`,
  }),
  catalog: (size) => ({ 'apps/cart/catalog.js': `export const size = ${size};\n` }),
  repro: 'pnpm test test/threshold.test.js',
  reproFiles: { 'apps/cart/test/threshold.test.js': nodeTest(50, 0) },
  config: { dir: 'apps/cart' },
};
