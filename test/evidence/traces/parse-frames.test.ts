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
  [
    'Deno and Bun',
    'at file:///app/cart.ts:3:9\nat eventLoopTick (ext:core/01_core.js:175:7)\nat total (/app/sum.ts:4)\nat eval (eval at run (/app/rules.js:2:5), <anonymous>:1:1)',
    [
      'v8 0 file:///app/cart.ts:3 null',
      'v8 1 ext:core/01_core.js:175 eventLoopTick',
      'v8 2 /app/sum.ts:4 total',
      'v8 3 /app/rules.js:2 run',
    ],
  ],
  [
    'Safari, and Firefox across a promise',
    'map@[native code]\nglobal code@https://shop.test/a.js:1:2\nhttps://shop.test/b.js:3:4\npromise callback*pay/<@https://shop.test/c.js:5:6',
    [
      'v8 0 https://shop.test/a.js:1 global code',
      'v8 1 https://shop.test/b.js:3 null',
      'v8 2 https://shop.test/c.js:5 pay/<',
    ],
  ],
  [
    "Python's exception groups",
    `  + Exception Group Traceback (most recent call last):
  |   File "/app/main.py", line 6, in <module>
  +-+---------------- 1 ----------------
    | Traceback (most recent call last):
    |   File "/app/main.py", line 4, in <module>
    |   File "/app/cart.py", line 2, in total`,
    ['python 0 /app/main.py:6 <module>', 'python 0 /app/cart.py:2 total', 'python 1 /app/main.py:4 <module>'],
  ],
  [
    'faulthandler',
    'Current thread 0x7f (most recent call first):\n  File "/app/cart.py", line 2 in total\n  File "/app/main.py", line 4 in <module>',
    ['python 0 /app/cart.py:2 total', 'python 1 /app/main.py:4 <module>'],
  ],
  [
    'pytest, with two tests and a warning',
    "____ Cart.test_sum[a b] ____\ntests/test_a.py:9: \nshop/cart.py:12: KeyError\n____ test_b ____\n/app/shop/tax.py:3: KeyError: 'x'\n/app/old.py:1: DeprecationWarning: old",
    ['python 0 shop/cart.py:12 null', 'python 1 tests/test_a.py:9 null', 'python 0 /app/shop/tax.py:3 null'],
  ],
  [
    'IPython and Rich',
    '~/shop/main.py in pay(self, cart)\n--> 12 total()\n│ /app/cart.py:3 in total     │',
    ['python 0 /app/cart.py:3 total', 'python 1 ~/shop/main.py:null pay'],
  ],
  [
    "Go's tests",
    '--- FAIL: TestTotal (0.00s)\n    cart_test.go:12: got 1, want 2\n--- FAIL: TestTax (0.00s)\n\tError Trace:\t/src/tax.go:7\n\t\t\t/src/tax_test.go:3',
    ['go 0 cart_test.go:12 null', 'go 0 /src/tax.go:7 null', 'go 1 /src/tax_test.go:3 null'],
  ],
  [
    'Kotlin, Scala and classes without debugging information',
    '\tat shop.Cart$.$anonfun$total$1(Cart.scala:4)\n\tat app//shop.Tax.rate(Unknown Source)\n\tat shop.CartTest.adds a line(CartTest.kt:9) ~[shop.jar:1.0]',
    [
      'jvm 0 shop/Cart.scala:4 shop.Cart$.$anonfun$total$1',
      'jvm 1 null:null shop.Tax.rate',
      'jvm 2 shop/CartTest.kt:9 shop.CartTest.adds a line',
    ],
  ],
  [
    '.NET',
    `Unhandled exception. System.Exception: outer
 ---> System.NullReferenceException: inner
   at Shop.Cart.Total(List\`1 lines, Int32 n) in C:\\My Shop\\Cart.cs:line 12
   at Shop.Order.<PayAsync>d__3.MoveNext()
   --- End of inner exception stack trace ---
   bei Shop.Program.Main(String[] args) in /src/Program.cs:Zeile 4.
  at Shop.Tax.Rate () [0x00001] in /src/Tax.cs:7`,
    [
      'dotnet 0 C:\\My Shop\\Cart.cs:12 Shop.Cart.Total',
      'dotnet 1 null:null Shop.Order.<PayAsync>d__3.MoveNext',
      'dotnet 0 /src/Program.cs:4 Shop.Program.Main',
      'dotnet 1 /src/Tax.cs:7 Shop.Tax.Rate',
    ],
  ],
  [
    'a Rust release build',
    "thread 'main' (27430) panicked at src/tax.rs:1:79:\nstack backtrace:\n   1: shop::cart::Cart::total\n   2: shop::main",
    ['rust 0 src/tax.rs:1 null', 'rust 1 null:null shop::cart::Cart::total', 'rust 2 null:null shop::main'],
  ],
  [
    'RSpec and Minitest',
    "1) Cart adds\n # ./lib/cart.rb:3:in 'Shop::Cart#total'\n2) Failure:\nCartTest#test_sum [test/cart_test.rb:9]:",
    ['ruby 0 ./lib/cart.rb:3 Shop::Cart#total', 'ruby 0 test/cart_test.rb:9 CartTest#test_sum'],
  ],
  [
    'PHP',
    `PHP Fatal error:  Uncaught RuntimeException: no price in /app/Cart.php:3
Stack trace:
#0 [internal function]: Shop\\Cart->total()
#1 /app/index.php(4): array_map()
#2 {main}
  thrown in /app/Cart.php on line 3`,
    ['php 0 /app/Cart.php:3 null', 'php 1 null:null Shop\\Cart->total', 'php 2 /app/index.php:4 null'],
  ],
  [
    'Xdebug and PHPUnit',
    'PHP Stack trace:\nPHP   1. {main}() /app/index.php:0\nPHP   2. pay() /app/Order.php:5\n1) CartTest::testSum\n/app/src/Cart.php:12',
    ['php 0 /app/Order.php:5 pay', 'php 1 /app/index.php:0 {main}', 'php 0 /app/src/Cart.php:12 null'],
  ],
  [
    'Erlang',
    '** exception error: badarith\n in function  cart:total/1 (src/cart.erl, line 12)\n in call from shop:pay/0\n[{tax,rate,1,[{file,"src/tax.erl"},{line,3}]},',
    ['elixir 0 src/cart.erl:12 cart:total/1', 'elixir 1 null:null shop:pay/0', 'elixir 2 src/tax.erl:3 tax:rate'],
  ],
  [
    'Swift',
    `Shop/Cart.swift:12: Fatal error: Index out of range
Thread 0 "shop" crashed:
0      0x0000aaaa Cart.total() + 12 in shop at /src/Cart.swift:12:5
1   Shop      0x0000000100 Order.pay(with:) + 120 (Order.swift:4)
2   Shop      0x0000000100 $s4Shop3TaxV4rateSiyF + 40`,
    [
      'swift 0 Shop/Cart.swift:12 null',
      'swift 0 /src/Cart.swift:12 Cart.total()',
      'swift 1 Order.swift:4 Order.pay(with:)',
      'swift 2 null:null $s4Shop3TaxV4rateSiyF',
    ],
  ],
  [
    'Dart',
    '#0      Cart.total (package:shop/src/cart.dart:12:5)\n#1      main.<anonymous closure> (file:///app/bin/main.dart:3)\ntest/cart_test.dart 9:3  main.<fn>',
    [
      'dart 0 lib/src/cart.dart:12 Cart.total',
      'dart 1 file:///app/bin/main.dart:3 main.<anonymous closure>',
      'dart 2 test/cart_test.dart:9 main.<fn>',
    ],
  ],
  [
    'the sanitizers',
    `cart.c:2:9: runtime error: load of null pointer
    #0 0x55bfec26224b in shop::Cart::total(int, char) const /src/cart.cc:2:7
    #1 0x55bfec2620f0 in shop::pay() (/app/shop+0x10f0)
freed by thread T0 here:
    #0 clear /src/store.c:3 (shop+0x4a)`,
    [
      'native 0 cart.c:2 null',
      'native 0 /src/cart.cc:2 shop::Cart::total(int, char) const',
      'native 1 null:null shop::pay()',
      'native 0 /src/store.c:3 clear',
    ],
  ],
  [
    'gdb, lldb and Valgrind',
    `#0  0x0000555555555155 in total (p=0x0, s=0x1 "a (b)") at cart.c:2
#1  0x00007ffff7 in pay () from /lib/libshop.so
  * frame #0: 0x0100003f shop\`total(p=0x0) at cart.c:2:27
==12==    at 0x109155: total (cart.c:2)`,
    ['native 0 cart.c:2 total', 'native 1 null:null pay', 'native 0 cart.c:2 total', 'native 0 cart.c:2 total'],
  ],
];

const eachLine = (change) => (text) => text.split('\n').map(change).join('\n');
const WRAPPINGS = [
  ['as printed', (text) => text],
  ['with CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['quoted', eachLine((line) => `> ${line}`)],
  ['coloured', eachLine((line) => `\u001b[31m${line}\u001b[0m`)],
  ['from Compose', eachLine((line) => `web-1  | 2026-01-02T03:04:05.678Z ${line}`)],
  ['from syslog', eachLine((line) => `Jan  2 03:04:05 web1 shop[812]: ${line}`)],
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

it.each([
  'It broke at 10:30:15',
  'We deploy at noon (UTC:1)',
  'Look at localhost:8080:1',
  'ratio 3:2, line 4',
  '1: see the docs',
  '#1 is the cause (I think)',
  'at Promise.all (index 0)',
  '',
])('finds no frame in "%s"', (text) => expect(parseFrames(text)).toEqual([]));

it("keeps the file at the end of a long C++ template's frame", () => {
  const [frame] = parseFrames(`#0 0x4f in shop::total<${'Line, '.repeat(300)}Tax>() /src/cart.cc:2:7`);
  expect(frame).toMatchObject({ file: '/src/cart.cc', line: 2 });
});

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
      parseFrames(parts.join('')).every(({ file, line, symbol }) => Boolean(file ?? symbol) && line >= 0),
    ),
  );
});
