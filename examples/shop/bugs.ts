import type { BrowserStep } from '../../src/domain/browser-steps.ts';

export const SHOP_COMMANDS = {
  test: 'node --test',
  /** Serves the page and the API on `$PORT`. */
  start: 'node server.js',
};

/** This used to work. The shop's own tests miss it. */
export const SHIPPING_BUG = {
  complaint: `Shipping is charged on an order of exactly $50

The page says "Free shipping on orders of $50 or more". I put two glass teapots in my cart, which makes $50.00, and
was charged $4.95 for standard shipping. The same order shipped free in September.
`,
  repro:
    'node --input-type=module -e "' +
    "import assert from 'node:assert/strict'; import { priceCart } from './src/pricing.js'; " +
    "assert.equal(priceCart([{ sku: 'teapot', quantity: 2 }]).shipping, 0)" +
    '"',
};

/** This never worked, and shows only in a browser. The last step fails until it is mended. */
export const COUPON_BUG: { complaint: string; steps: BrowserStep[] } = {
  complaint: `The coupon box does nothing

I added a glass teapot to my cart, typed WELCOME10 into the coupon box and clicked Apply. The discount stayed at $0.00
and no message appeared. It should have taken $2.50 off.
`,
  steps: [
    { action: 'goto', path: '/' },
    { action: 'click', target: 'role=button[name="Add Glass teapot"]' },
    { action: 'expect_text', target: '#total', text: '$29.95' },
    { action: 'fill', target: 'role=textbox[name="Coupon"]', value: 'WELCOME10' },
    { action: 'click', target: 'role=button[name="Apply"]' },
    { action: 'expect_text', target: '#discount', text: '$2.50' },
  ],
};
