import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RepositoryPaths } from '../../../src/evidence/traces/repository-paths.ts';

const paths = new RepositoryPaths(
  [
    'index.js',
    'src/cart.ts',
    'src/api/index.js',
    'src/web/index.js',
    'src/shop/utils.py',
    'services/pay/server.js',
    'router/tree.go',
    'app/src/main/java/com/shop/Cart.java',
  ],
  ['@acme/shop', 'github.com/acme/shop'],
);

it.each([
  ['/usr/src/app/src/api/index.js', { 'src/api/index.js': 1 }],
  ['/app/index.js', { 'index.js': 1 }],
  ['D:\\Work\\Shop\\SRC\\Web\\index.js', { 'src/web/index.js': 1 }],
  ['file:///C:/shop/src/web/../api/index.js', { 'src/api/index.js': 1 }],
  ['webpack://shop/./src/cart.ts?abc', { 'src/cart.ts': 1 }],
  ['/app/dist/cart.js', { 'src/cart.ts': 1 }],
  ['/app/server.js', { 'services/pay/server.js': 0.5 }],
  ['com/shop/Cart.java', { 'app/src/main/java/com/shop/Cart.java': 1 }],
  ['/venv/lib/python3.12/site-packages/shop/utils.py', { 'src/shop/utils.py': 1 }],
  ['/x/node_modules/@acme/shop/src/cart.ts', { 'src/cart.ts': 1 }],
  ['/go/pkg/mod/github.com/acme/shop@v1.2.0/router/tree.go', { 'router/tree.go': 1 }],
  ['/app/node_modules/express/index.js', {}],
  ['/venv/lib/python3.12/site-packages/django/utils.py', {}],
  ['/usr/lib/python3.12/email/utils.py', {}],
  ['/go/pkg/mod/github.com/other/mux@v1.0.0/router/tree.go', {}],
  ['/usr/local/go/src/net/tree.go', {}],
  ['node:internal/index.js', {}],
  ['', {}],
])('maps %s', (printed, expected) => {
  expect(Object.fromEntries(paths.match(printed).map(({ path, likelihood }) => [path, likelihood]))).toEqual(expected);
});

it('shares the likelihood between files that fit equally', () => {
  expect(new RepositoryPaths(['a/x.rb', 'b/x.rb']).match('x.rb')).toEqual([
    { path: 'a/x.rb', likelihood: 0.5 },
    { path: 'b/x.rb', likelihood: 0.5 },
  ]);
});

it('finds every file again under any root, with either slash', () => {
  const path = fc.array(fc.constantFrom('a', 'b', 'c d'), { maxLength: 3 }).map((dirs) => [...dirs, 'x.py'].join('/'));
  const root = fc.constantFrom('', './', '/srv/app/', 'C:/Users/me/');
  fc.assert(
    fc.property(fc.uniqueArray(path, { minLength: 1 }), root, fc.constantFrom('/', '\\'), (files, prefix, slash) => {
      for (const file of files) {
        const printed = (prefix + file).replaceAll('/', slash);
        expect(new RepositoryPaths(files).match(printed)).toEqual([{ path: file, likelihood: 1 }]);
      }
    }),
  );
});
