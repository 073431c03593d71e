import { mkdirSync, renameSync, rmSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import Libsql from 'libsql';
import { expect, test, vi } from 'vitest';
import { listWiki, showWikiImage, showWikiPage } from '../../src/server/queries/wiki.ts';
import { digest } from '../../src/text/digest.ts';
import { startBackend } from '../support/backend.ts';

async function startWiki(files) {
  const backend = await startBackend({});
  const at = (path) => join(backend.services.settings.wikiDir, path);
  let clock = 1e9;
  const write = (path, text) => {
    mkdirSync(dirname(at(path)), { recursive: true });
    writeFileSync(at(path), text);
    utimesSync(at(path), ++clock, clock);
  };
  for (const [path, text] of Object.entries(files)) write(path, text);
  const find = (query) => listWiki(backend, { limit: 20, ...query });
  const paths = async (query) => (await find(query)).pages.map(({ path }) => path);
  const comesTo = (query, expected) => vi.waitFor(async () => expect(await paths(query)).toEqual(expected), 30_000);
  return { backend, at, write, find, paths, comesTo };
}

const FILES = {
  'runbook.md': '# On call\n\nRestart the checkout workers.',
  'incidents/2026-01-01-a.md': '---\ntitle: Wrong total\n---\nThe checkout rounds twice.',
  'incidents/2026-01-02-b.md': Buffer.from('\uFEFFThe café is rounding down.', 'utf16le'),
  'incidents/2026-01-01-a/after.png': 'png',
  '.drafts/secret.md': 'checkout',
};

test('pages are listed and searched, last changed first, a page at a time', async () => {
  const { find, paths } = await startWiki(FILES);
  const first = await find({ limit: 2 });
  expect(first.pages.map(({ title }) => title)).toEqual(['2026-01-02-b', 'Wrong total']);
  expect(first.folders).toEqual([
    { path: '.', pages: 1 },
    { path: 'incidents', pages: 2 },
  ]);
  expect(await find({ before: first.next })).toMatchObject({ pages: [{ title: 'On call' }], next: null });
  expect(await paths({ q: 'CHECKOUT' })).toEqual(['incidents/2026-01-01-a.md', 'runbook.md']);
  expect(await paths({ q: 'checkout', before: (await find({ q: 'checkout', limit: 1 })).next })).toEqual([
    'runbook.md',
  ]);
  expect(await paths({ q: 'checkout', folder: '.' })).toEqual(['runbook.md']);
  expect((await find({ q: 'cafe round' })).pages).toMatchObject([
    { excerpt: expect.stringContaining('rounding down') },
  ]);
});

test('a commit is found by any prefix of its hash, and by more of it than the page has', async () => {
  // Hashes that end like English words, or are all letters, are the hard ones.
  const hash = fc.string({ unit: fc.constantFrom(...'1abdee'), minLength: 40, maxLength: 40 });
  const hashes = fc.sample(hash, { seed: 1, numRuns: 12 });
  const shown = hashes.map((full, index) => full.slice(0, [7, 10, 40][index % 3]));
  const { find, paths } = await startWiki(Object.fromEntries(shown.map((sha, n) => [`${n}.md`, `It was \`${sha}\`.`])));
  for (const q of hashes.flatMap((full) => [4, 6, 7, 9, 10, 12, 40].map((length) => full.slice(0, length)))) {
    const holders = shown.flatMap((sha, n) => (sha.startsWith(q) || q.startsWith(sha) ? [`${n}.md`] : []));
    expect(await paths({ q: `was ${q.toUpperCase()}` }), q).toEqual(holders.reverse());
  }
  expect((await find({ q: hashes[1] })).pages[0].excerpt).toContain(`It was \`${shown[1]}\`.`);
});

test("words are found inside Japanese, Chinese, Korean and Thai text, also where 0.1.0's index is in the way", async () => {
  const { backend, find, paths } = await startWiki({
    'ja.md': '# 障害\n\nカートの合計金額がAPIで間違っています。東、京。⚠️Warning',
    'zh.md': '购物车的总价计算错误，请检查。',
    'ko.md': '장바구니에서 결제가 실패합니다'.normalize('NFD'),
    'th.md': 'ยอดรวมในตะกร้าสินค้าไม่ถูกต้อง',
  });
  const { home, wikiDir } = backend.services.settings;
  mkdirSync(join(home, 'cache'), { recursive: true });
  const old = new Libsql(join(home, 'cache', `wiki-${digest(wikiDir)}.db`));
  const { ctimeMs, size } = statSync(join(wikiDir, 'zh.md'));
  old.exec(`create table pages (id integer primary key autoincrement, path, folder, title, modifiedAt, stamp);
    create virtual table words using fts5(title, text, tokenize = 'porter unicode61');
    insert into pages values (1, 'zh.md', '.', 'zh', '', '${ctimeMs} ${size}');
    insert into words (rowid, title, text) values (1, 'zh', '购物车的总价计算错误，请检查。')`);
  old.close();

  for (const [expected, searches] of [
    [['ja.md'], ['合計', '額', 'ｶｰﾄ', 'api', 'ＡＰＩで間違', '金額　障害', 'warning', '合計 -']],
    [['zh.md'], ['总价', '错误，请']],
    [['ko.md'], ['결제', '장바구니']],
    [['th.md'], ['สินค้า', 'ตะกร้า']],
    [[], ['計合', '東京', '合計 总价', 'สันค้า', '-']],
  ]) {
    for (const q of searches) expect(await paths({ q }), q).toEqual(expected);
  }
  expect((await find({ q: '总价' })).pages[0].excerpt).toContain('购物车的总价计算错误，请检查。');
});

test('no search is read as syntax', async () => {
  const { paths } = await startWiki(FILES);
  expect(await paths({ q: 'checkout OR café' })).toEqual([]);
  const word = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('"', '*', 'NEAR(', 'title:', '-', '^', 'AND'));
  const property = fc.asyncProperty(fc.array(word), async (words) => {
    expect(await paths({ q: [...words, 'absent'].join(' ') })).toEqual([]);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test('the index follows a wiki that is made, edited and moved about, and survives its own damage', async () => {
  const { backend, at, write, comesTo } = await startWiki({});
  const { home, wikiDir } = backend.services.settings;
  mkdirSync(join(home, 'cache'), { recursive: true });
  writeFileSync(join(home, 'cache', `wiki-${digest(wikiDir)}.db`), 'This is no database.'.repeat(100));
  await comesTo({}, []);
  write('a.md', 'alpha');
  await comesTo({ q: 'alpha' }, ['a.md']);
  write('a.md', 'omega');
  write('team/b.md', 'alpha');
  await comesTo({ q: 'alpha' }, ['team/b.md']);
  renameSync(at('team'), at('crew'));
  await comesTo({ q: 'alpha' }, ['crew/b.md']);
  rmSync(at('a.md'));
  await comesTo({}, ['crew/b.md']);
});

test('only pages and images inside the wiki can be read', async () => {
  const { backend, at, paths } = await startWiki({ ...FILES, 'drawing.svg': '<svg/>', '../outside.md': 'private' });
  symlinkSync(at('../outside.md'), at('link.md'));
  symlinkSync(at('..'), at('up'));
  expect(await showWikiPage(backend, 'incidents/2026-01-01-a')).toMatchObject({
    frontMatter: { title: 'Wrong total' },
    markdown: 'The checkout rounds twice.',
  });
  expect((await showWikiImage(backend, 'incidents/2026-01-01-a/after.png')).type).toBe('image/png');
  for (const path of ['../outside.md', at('../outside.md'), 'link', 'up/outside', '.drafts/secret', 'a\0', '', '.']) {
    await expect(showWikiPage(backend, path), path).rejects.toThrow(/no page/);
  }
  await expect(showWikiImage(backend, 'drawing.svg')).rejects.toThrow(/no image/);
  expect(await paths({ q: 'private' })).toEqual([]);
});
