import { readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { UsageError } from '../../../src/domain/errors.ts';
import { locate } from '../../../src/evidence/locate/locate.ts';
import { similarCommitSignal } from '../../../src/evidence/locate/signals/commits.ts';
import { passageSignal } from '../../../src/evidence/locate/signals/text.ts';
import { survey } from '../../../src/evidence/locate/survey.ts';
import { framesOfOutput } from '../../../src/evidence/traces/failing-run.ts';
import { Mirror } from '../../../src/workspace/git/mirror.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

const CART = 'export function applyCoupon(cart, coupon) {\n  return cart.total - coupon.amount;\n}\n';
const ODD_PATH = 'src/-ödd [name]\t*\n.zig';
const FILES = {
  'src/cart.js': CART,
  'src/checkout.js':
    "import { applyCoupon } from './cart.js';\nexport const pay = (cart) => applyCoupon(cart, cart.coupon);\n",
  'src/stock.js': "throw new Error('cannot reserve ' + count + ' units while the warehouse is being counted');\n",
  'src/words.js': '// counted, being, warehouse, while, units, reserve, cannot\n',
  'src/old-name.js': 'export const x = 1;\n',
  'shop/billing/invoice.py': 'import os\n',
  'test/cart.test.js': `${CART}// coupon\n`,
  'dist/cart.js': CART,
  'README.md': 'Call applyCoupon to take a coupon off the cart total.\n',
  'config/limits.yaml': 'throttle: 5\n',
  [ODD_PATH]: 'const zeppelin = 1;\n',
  '.env': 'PASSWORD=xylophone\n',
  'deploy/.ENV.production': 'PASSWORD=xylophone2\n',
  'src/blob.bin': Buffer.from('marmalade\0'),
  'src/huge.js': 'marmalade\n'.repeat(110_000),
  'src/empty.js': '',
};

const repo = createRepo(scratch());
symlinkSync('.env', join(repo.dir, 'xylophone.js'));
repo.commit('Start', FILES);
repo.commit('Stop the spinner flickering', { 'src/old-name.js': 'export const x = 2;\n' });
const base = repo.commit('Tidy', { 'src/old-name.js': null, 'src/new-name.js': 'export const x = 2;\n' });
const later = repo.commit('Mend the gazebo', { 'src/stock.js': '\n' });
const mirror = await Mirror.open(scratch(), repo.dir);
await mirror.fetch();

const cacheDir = scratch();
const suspects = (report, options = {}, commit = base) => locate(mirror, commit, report, { cacheDir, ...options });
const first = async (report) => (await suspects(report))[0];
const entriesIn = (dir) =>
  readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));

describe('ranking', () => {
  it('follows a trace from a container, innermost frame of the repository first', async () => {
    const found = await suspects(`TypeError: order is undefined
      at get (/app/node_modules/lodash/stock.js:1:1)
      at run (/app/src/words.js:7:3)
      at /app/src/new-name.js:2:1`);
    expect(found.slice(0, 2)).toMatchObject([{ path: 'src/words.js' }, { path: 'src/new-name.js' }]);
    expect(found[0].why[0]).toBe('in the stack trace at line 7, in run');
  });

  it.each([
    ['See https://git.test/acme/shop/blob/main/src/checkout.js#L2.', 'src/checkout.js', /names src\/checkout.js$/],
    ['shop.billing.invoice.send is slow', 'shop/billing/invoice.py', /names shop.billing.invoice.send/],
    ['Since today test/cart.test.js is red', 'src/cart.js', /names its test, test\/cart.test.js/],
    ['applyCoupon() gives too much off', 'src/cart.js', /defines applyCoupon/],
    ['Got "cannot reserve 12 units while the warehouse is being counted"', 'src/stock.js', /has wording from/],
    ['We are throttled', 'config/limits.yaml', /words: throttled/],
    ['The zeppelins are gone', ODD_PATH, /words: zeppelins/],
    ['The spinner flickers', 'src/new-name.js', /commit like the report: \w{10} "Stop the spinner flickering"/],
  ])('for %s', async (report, path, reason) => {
    expect(await first(report)).toMatchObject({ path, why: expect.arrayContaining([expect.stringMatching(reason)]) });
  });

  it('puts tests, docs and built copies below the source, and says so', async () => {
    const found = await suspects('applyCoupon takes the coupon amount off the cart total twice');
    expect(found.slice(0, 2).map(({ path }) => path)).toEqual(['src/cart.js', 'src/checkout.js']);
    expect(found.find(({ path }) => path === 'test/cart.test.js').why).toContain('ranked lower as a test');
  });

  it('knows nothing of later commits', async () => {
    expect(await suspects('gazebo')).toEqual([]);
    expect(await suspects('gazebo', {}, later)).toMatchObject([{ path: 'src/stock.js' }]);
  });

  it('keeps to the limit, and refuses a senseless one', async () => {
    expect(await suspects('cart', { limit: 2 })).toHaveLength(2);
    await expect(suspects('cart', { limit: -1 })).rejects.toThrow(UsageError);
  });

  it('stops when cancelled', async () => {
    await expect(suspects('cart', { signal: AbortSignal.abort(new Error('cancelled')) })).rejects.toThrow('cancelled');
  });
});

describe('a reproduction that has run', () => {
  it('lifts the files that it read', async () => {
    const run = { loaded: ['src/checkout.js', 'src/old-name.js', 'README.md'], frames: [] };
    const found = await suspects('Wrong numbers', { run });
    expect(found).toMatchObject([{ path: 'src/checkout.js' }]);
    expect(found[0].why[0]).toMatch(/^the reproduction reads it/);
  });

  it('says nothing by reading every file', async () => {
    const run = { loaded: [...Object.keys(FILES), 'src/new-name.js'], frames: [] };
    expect(await suspects('coupon', { run })).toEqual(await suspects('coupon'));
  });

  it('lifts the files in its stack trace', async () => {
    const run = { loaded: [], frames: framesOfOutput('TypeError: x\n    at run (/work/src/words.js:7:3)') };
    const [top] = await suspects('The numbers are off', { run });
    expect([top.path, top.why[0]]).toEqual(['src/words.js', "in the reproduction's stack trace at line 7, in run"]);
  });
});

describe('what could mislead', async () => {
  const shop = createRepo(scratch());
  const asked = 'Please attach the output of the diagnostics command with your account settings';
  shop.commit('Start', {
    '.github/ISSUE_TEMPLATE/bug.yml': `body:\n  - label: ${asked}\n`,
    'src/diagnostics.js': `// ${asked}\n`,
    'src/server.js': "log('accepted a connection from the upstream pool'); log('renewed the lease of the session');\n",
    'src/money.js': 'export const refund = (order) => order.paid; // rounds\n',
    'src/index.js': ['refund', 'rounds', 'order'].map((name) => `export { ${name} } from './money.js';`).join('\n'),
  });
  shop.commit('Mend the voucher', { 'src/z.js': '1', 'src/version.js': '1' });
  shop.commit('Speed up', { 'src/version.js': '2' });
  const commit = shop.commit('Tidy', { 'src/version.js': '3' });
  const other = await Mirror.open(scratch(), shop.dir);
  await other.fetch();
  const top = async (report) => (await locate(other, commit, report, { cacheDir }))[0].path;

  it.each([
    ["the repository's issue template", asked],
    [
      'a log',
      '10:00:01 INFO accepted a connection from the upstream pool\n10:00:02 INFO renewed the lease of the session',
    ],
    ['an index file', 'refund rounds the order'],
  ])('sees past %s', async (_, text) => expect(await top(`A refund is too high\n${text}`)).toBe('src/money.js'));

  it('makes less of a similar commit for a file that every commit changes', async () => {
    const { history, query } = await survey(other, commit, 'voucher', { cacheDir });
    const clues = similarCommitSignal({ history, query });
    expect(clues.get('src/version.js').strength).toBeLessThan(clues.get('src/z.js').strength);
  });

  it('prefers a passage in a small file to the same in a huge one', async () => {
    const files = { 'a.js': `${'pad '.repeat(30_000)}voucher`, 'b.js': 'voucher' };
    const withHuge = shop.commit('More', files);
    await other.fetch();
    const clues = await passageSignal(await survey(other, withHuge, 'voucher', { cacheDir }));
    expect(clues.get('a.js').strength).toBeLessThan(clues.get('b.js').strength);
  });
});

describe('what is not read', () => {
  it('never asks git for a .env file, nor ranks one or a link to one', async () => {
    const bytes = vi.spyOn(mirror, 'bytes');
    const found = await suspects('xylophone in .env and deploy/.ENV.production', { cacheDir: scratch() });
    const asked = JSON.stringify(bytes.mock.calls);
    bytes.mockRestore();
    expect(found).toEqual([]);
    expect(asked).toContain(repo.git('rev-parse', `${base}:src/cart.js`));
    for (const path of ['.env', 'deploy/.ENV.production'])
      expect(asked).not.toContain(repo.git('rev-parse', `${base}:${path}`));
  });

  it('knows binary and huge files only by name', async () => {
    expect(await suspects('marmalade')).toEqual([]);
    expect(await suspects('huge')).toMatchObject([{ path: 'src/huge.js' }]);
  });

  it('does without a blob that the mirror lacks', async () => {
    const small = createRepo(scratch());
    const commit = small.commit('Start', { 'a.js': 'coupon 1', 'b.js': 'coupon 2' });
    const partial = await Mirror.open(scratch(), small.dir);
    await partial.fetch();
    rmSync(join(partial.dir, 'objects', small.git('rev-parse', 'HEAD:a.js').replace(/^../, '$&/')));
    expect(await locate(partial, commit, 'coupon', { cacheDir: scratch() })).toMatchObject([{ path: 'b.js' }]);
  });
});

describe('odd reports', () => {
  it.each(['', ' \n\t', '(((*+?[\\', '\0\ud800', 'the of and'])('has no suspect for %j', async (report) => {
    expect(await suspects(report)).toEqual([]);
  });

  it.each([
    ['a log', Array.from({ length: 30_000 }, (_, n) => `request ${n} served in ${n * 7} ms by q${n}`).join('\n')],
    ['one word', 'q'.repeat(1_000_000)],
    ['near frames', `${'at ( '.repeat(100)}:1\n`.repeat(2000)],
    ['punctuation', '<!--./":"\\n'.repeat(90_000)],
  ])('reads the last words after a megabyte of %s', async (_, filler) => {
    expect((await first(`Help\n${filler}\nThe zeppelin is gone`)).path).toBe(ODD_PATH);
  });

  it('always gives distinct files in order, each with a reason', async () => {
    const piece = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.constantFrom('cart', 'coupon', 'src/stock.js', '\n', '__proto__'),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(piece), async (pieces) => {
        const found = await suspects(pieces.join(' '));
        expect(new Set(found.map(({ path }) => path)).size).toBe(found.length);
        expect(found.every(({ score, why }, at) => score >= (found[at + 1]?.score ?? 0) && why.length > 0)).toBe(true);
      }),
      { numRuns: 20 },
    );
  });
});

describe('the cache', () => {
  const report = 'applyCoupon takes the coupon off twice';

  it('spares a second run the reading, also when two runs filled it at once', async () => {
    const options = { cacheDir: scratch() };
    const [one, other] = await Promise.all([suspects(report, options), suspects(report, options)]);
    const bytes = vi.spyOn(mirror, 'bytes');
    const warm = await suspects(report, options);
    const reads = bytes.mock.calls.filter(([args]) => args.includes('--batch'));
    bytes.mockRestore();
    expect([other, warm]).toEqual([one, one]);
    expect(reads).toEqual([]);
  });

  it.each([
    ['cut short', (bytes) => bytes.subarray(0, bytes.length >> 1)],
    ['altered', (bytes) => bytes.fill(7, 4)],
  ])('replaces entries that were %s', async (_, damage) => {
    const options = { cacheDir: scratch() };
    const expected = await suspects(report, options);
    const files = entriesIn(options.cacheDir);
    const whole = files.map((file) => readFileSync(file));
    for (const file of files) writeFileSync(file, damage(readFileSync(file)));
    expect(await suspects(report, options)).toEqual(expected);
    expect(files.length).toBeGreaterThan(5);
    expect(files.map((file) => readFileSync(file))).toEqual(whole);
  });

  it('is not needed', async () => {
    const notAFolder = join(scratch(), 'file');
    writeFileSync(notAFolder, '');
    expect(await suspects(report, { cacheDir: notAFolder })).toEqual(await suspects(report));
  });
});
