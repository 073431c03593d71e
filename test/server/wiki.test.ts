import { mkdirSync, renameSync, rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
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
