import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../src/services/package-root.ts';

const pages = readdirSync(join(packageRoot(), 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

const proseOf = (page) => readFileSync(join(packageRoot(), page), 'utf8').replace(/^```[\s\S]*?^```/gm, '');
const linksOf = (page) => [...proseOf(page).matchAll(/\]\((?!\w+:)([^)\s]+)\)/g)].map(([, link]) => link);

/** As GitHub makes them. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

function leadsNowhere(page, link) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return !existsSync(join(packageRoot(), target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
}

test('every link of the manual leads to a file, and to a heading that it has', () => {
  const links = ['README.md', 'CONTRIBUTING.md', ...pages].flatMap((page) => linksOf(page).map((link) => [page, link]));
  expect(links.filter(([page, link]) => leadsNowhere(page, link))).toEqual([]);
});

test('every path of this repository that the pages for contributors name exists', () => {
  const paths = ['CONTRIBUTING.md', 'docs/architecture.md']
    .flatMap((page) => [...proseOf(page).matchAll(/`((?:src|test|workflows|activities)\/[\w./-]*)`/g)])
    .map(([, path]) => path)
    .filter((path) => !path.includes('NAME'));
  expect(paths.length).toBeGreaterThan(20);
  expect(paths.filter((path) => !existsSync(join(packageRoot(), path)))).toEqual([]);
});

test('the README lists every page', () => {
  expect(pages.filter((page) => !linksOf('README.md').includes(page))).toEqual([]);
});
