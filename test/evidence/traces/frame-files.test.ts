import { expect, it } from 'vitest';
import { FrameFiles } from '../../../src/evidence/traces/frame-files.ts';
import { parseFrames } from '../../../src/evidence/traces/parse-frames.ts';
import { RepositoryPaths } from '../../../src/evidence/traces/repository-paths.ts';

const DEFINITIONS = {
  'src/main/java/com/shop/Cart.java': [],
  'src/main/kotlin/Prices.kt': [],
  'src/Shop.Billing/Invoice.cs': [],
  'src/Shop.Mail/Invoice.cs': [],
  'src/Shop.Billing/Models.cs': ['Refund'],
  'src/Shop.Billing/Task.cs': [],
  'src/line_item.rs': [],
  'src/tax/mod.rs': [],
  'src/cart.erl': [],
  'lib/shop/line_item.ex': [],
  'lib/src/cart.dart': [],
  'Sources/Shop/Tax.swift': [],
  'app/Cart.php': [],
  'native/cart.cc': [],
  'native/sum.c': ['add_up'],
  'web/Basket.vue': [],
  'web/model.ts': ['Order', 'pay'],
  'router/tree.go': [],
};
const files = Object.entries(DEFINITIONS).map(([path, defines]) => ({ path, defines }));
const paths = new RepositoryPaths(Object.keys(DEFINITIONS), ['shop', 'acme/shop', 'github.com/Acme/shop']);
const frameFiles = new FrameFiles(paths, files);

function filesOf(line) {
  const frames = parseFrames(line);
  expect(frames).toHaveLength(1);
  return frameFiles.match(frames[0]);
}

it.each([
  ['at com.shop.Cart$Line.lambda$total$0(Unknown Source)', 'src/main/java/com/shop/Cart.java', 1],
  ['at com.shop.Cart.<init>(SourceFile:3)', 'src/main/java/com/shop/Cart.java', 1],
  ['at com.shop.PricesKt.find(Unknown Source)', 'src/main/kotlin/Prices.kt', 1],
  ['at com.other.Cart.total(Unknown Source)', 'src/main/java/com/shop/Cart.java', 0.25],
  ['at Shop.Billing.Invoice.<SendAsync>d__3.MoveNext()', 'src/Shop.Billing/Invoice.cs', 1],
  ['at Shop.Mail.Invoice`1.<>c.<Send>b__0[T](T x)', 'src/Shop.Mail/Invoice.cs', 1],
  ['at Shop.Billing.Refund..ctor()', 'src/Shop.Billing/Models.cs', 1],
  ['3: <shop::line_item::LineItem as core::fmt::Display>::fmt', 'src/line_item.rs', 1],
  ['3: 0x55d - shop::tax::rate::{{closure}}::h0123456789abcdef', 'src/tax/mod.rs', 1],
  ['in call from cart:total/1', 'src/cart.erl', 1],
  ['(shop 0.1.0) Shop.LineItem.total/1', 'lib/shop/line_item.ex', 1],
  ['#0 Cart.total (package:shop/src/cart.dart:1:2)', 'lib/src/cart.dart', 1],
  ['2 Shop 0x100 $s4Shop3TaxV4rateSiyF + 40', 'Sources/Shop/Tax.swift', 1],
  ['2 Shop 0x100 closure #1 in Tax.rate(for:) + 40', 'Sources/Shop/Tax.swift', 1],
  ['#0 [internal function]: App\\Cart->total()', 'app/Cart.php', 1],
  ['#0 /srv/vendor/acme/shop/app/Cart.php(3): total()', 'app/Cart.php', 1],
  ['./shop(_ZN4shop4Cart5totalEv+0x1d) [0x4005]', 'native/cart.cc', 1],
  ['#1 0x4f in add_up (/app/shop+0x10f0)', 'native/sum.c', 1],
  ['total@https://shop.test/assets/Basket-B3x9kQ2a.js:1:200', 'web/Basket.vue', 0.5],
  ['at Order.pay (/app/dist/bundle.js:1:200)', 'web/model.ts', 0.5],
  ['github.com/!acme/shop@v1.2.0/router/tree.go:3 +0x1', 'router/tree.go', 1],
])('finds the file of %s', (line, path, likelihood) => expect(filesOf(line)).toEqual([{ path, likelihood }]));

it.each([
  'at org.other.Cart.total(Cart.java:3)',
  'at System.Threading.Tasks.Task.Wait()',
  '3: core::tax::rate',
  '(ecto 3.1.0) lib/ecto/line_item.ex:3: Ecto.LineItem.total/1',
  '#0 Cart.total (package:other/src/cart.dart:1:2)',
  '#0 /srv/vendor/acme/other/app/Cart.php(3): total()',
  'at Order.pay (/app/node_modules/other/bundle.js:1:200)',
  'at pay (/home/me/script.js:1:2)',
  'github.com/other/mux@v1.2.0/router/tree.go:3 +0x1',
])("leaves %s to somebody else's code", (line) => expect(filesOf(line)).toEqual([]));
