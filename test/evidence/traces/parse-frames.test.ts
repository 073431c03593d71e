import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseFrames } from '../../../src/evidence/traces/parse-frames.ts';
import { scratch } from '../../support/scratch.ts';

const brief = (text) => parseFrames(text).map((f) => `${f.runtime} ${f.depth} ${f.file}:${f.line} ${f.symbol}`);

const TRACES = [
  [
    'V8',
    `TypeError: Cannot read properties of undefined (reading 'price')
    at Cart.total [as sum] (/app/src/cart.js:12:9)
    at Array.map (<anonymous>)
    at async new Order (C:\\Program Files (x86)\\shop\\order.js:3:1)
    at file:///app/main.mjs:7:2 {`,
    [
      'v8 0 /app/src/cart.js:12 Cart.total [as sum]',
      'v8 1 C:\\Program Files (x86)\\shop\\order.js:3 Order',
      'v8 2 file:///app/main.mjs:7 null',
    ],
  ],
  [
    'Firefox',
    'total@https://shop.test:8080/cart.js:12:9\n@https://shop.test/main.js:1:1',
    ['v8 0 https://shop.test:8080/cart.js:12 total', 'v8 1 https://shop.test/main.js:1 null'],
  ],
  [
    'Vitest',
    ' ❯ total src/cart.ts:4:3\n ❯ test/cart.test.ts:9:1',
    ['v8 0 src/cart.ts:4 total', 'v8 1 test/cart.test.ts:9 null'],
  ],
  [
    'chained Python',
    `Traceback (most recent call last):
  File "/app/main.py", line 3, in <module>
    total()
  File "/app/cart.py", line 12, in total
KeyError: 'price'

During handling of the above exception, another exception occurred:

Traceback (most recent call last):
  File "/app/main.py", line 5, in <module>`,
    ['python 0 /app/cart.py:12 total', 'python 1 /app/main.py:3 <module>', 'python 0 /app/main.py:5 <module>'],
  ],
  [
    'pytest',
    'tests/test_cart.py:9: in test_total\n    total()\nshop/cart.py:12: KeyError',
    ['python 0 shop/cart.py:12 null', 'python 1 tests/test_cart.py:9 test_total'],
  ],
  [
    'Go',
    `goroutine 7 [running]:
shop/cart.(*Cart).Total(0xc000010000, {0x0, 0x0})
\t/src/cart/cart.go:12 +0x1d
created by main.main in goroutine 1
\tC:/src/main.go:8 +0x25`,
    ['go 0 /src/cart/cart.go:12 shop/cart.(*Cart).Total', 'go 1 C:/src/main.go:8 main.main'],
  ],
  [
    'the JVM',
    `java.lang.IllegalStateException: no price
\tat com.shop.Cart$Line.<init>(Cart.java:12)
\tat java.base/java.lang.Thread.run(Thread.java:833)
Caused by: java.lang.NullPointerException
\tat com.shop.PricesKt.find(Prices.kt:4)`,
    [
      'jvm 0 com/shop/Cart.java:12 com.shop.Cart$Line.<init>',
      'jvm 1 java/lang/Thread.java:833 java.lang.Thread.run',
      'jvm 0 com/shop/Prices.kt:4 com.shop.PricesKt.find',
    ],
  ],
  [
    'Ruby',
    "/app/cart.rb:12:in `total': no price (KeyError)\n\tfrom /app/main.rb:3:in 'Shop#run'",
    ['ruby 0 /app/cart.rb:12 total', 'ruby 1 /app/main.rb:3 Shop#run'],
  ],
  [
    'Ruby in reverse',
    "Traceback (most recent call last):\n\t1: from main.rb:3:in `<main>'\ncart.rb:12:in `total': no price",
    ['ruby 0 cart.rb:12 total', 'ruby 1 main.rb:3 <main>'],
  ],
  [
    'Rust',
    "thread 'main' panicked at src/cart.rs:12:5:\nno price\n   2: shop::main\n             at ./src/main.rs:3:9",
    ['rust 0 src/cart.rs:12 null', 'rust 1 ./src/main.rs:3 shop::main'],
  ],
  [
    'Elixir',
    '** (KeyError) key :price not found\n    (shop 0.1.0) lib/shop/cart.ex:12: Shop.Cart.total/1\n    test/cart_test.exs:4: (test)',
    ['elixir 0 lib/shop/cart.ex:12 Shop.Cart.total/1', 'elixir 1 test/cart_test.exs:4 (test)'],
  ],
];

const eachLine = (change) => (text) => text.split('\n').map(change).join('\n');
const WRAPPINGS = [
  ['as printed', (text) => text],
  ['with CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['quoted', eachLine((line) => `> ${line}`)],
  ['coloured', eachLine((line) => `\u001b[31m${line}\u001b[0m`)],
  ['from Compose', eachLine((line) => `web-1  | 2026-01-02T03:04:05.678Z ${line}`)],
  ['in a JSON log', (text) => JSON.stringify({ level: 'error', stack: text })],
];

describe.each(TRACES)('a trace of %s', (_, text, frames) => {
  it.each(WRAPPINGS)('is read %s', (_, wrap) => expect(brief(wrap(text))).toEqual(frames));
});

it('reads what Node really prints', () => {
  const file = join(scratch(), 'my shop.cjs');
  writeFileSync(file, 'function total() {\n  return null.price;\n}\ntotal();\n');
  const [inner, outer] = parseFrames(spawnSync(process.execPath, [file]).stderr.toString());
  expect([inner, outer]).toMatchObject([
    { file, line: 2, symbol: 'total', depth: 0 },
    { file, line: 4, depth: 1 },
  ]);
});

it.each(['It broke at 10:30:15', 'We deploy at noon (UTC:1)', 'Look at localhost:8080:1', 'ratio 3:2, line 4', ''])(
  'finds no frame in "%s"',
  (text) => expect(parseFrames(text)).toEqual([]),
);

it('recovers any frames from between lines of prose', () => {
  const name = fc.stringMatching(/^[a-z]{1,8}$/);
  const frame = fc.record({ folder: name, symbol: name, line: fc.integer({ min: 1, max: 99_999 }) });
  fc.assert(
    fc.property(fc.array(frame), fc.lorem(), (frames, prose) => {
      const lines = frames.map(({ folder, symbol, line }) => `  at ${symbol} (/${folder}/a.js:${line}:1)`);
      expect(brief([prose, ...lines, prose].join('\n'))).toEqual(
        frames.map(({ folder, symbol, line }, depth) => `v8 ${depth} /${folder}/a.js:${line} ${symbol}`),
      );
    }),
  );
});

it('gives well-formed frames for any jumble of pieces of traces', () => {
  const pieces = TRACES.flatMap(([, text]) => text.split(/(?=[ :(\n])/));
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.constantFrom(...pieces), fc.string()), { size: 'large' }), (parts) =>
      parseFrames(parts.join('')).every(({ file, line }) => file !== '' && line >= 0),
    ),
  );
});
