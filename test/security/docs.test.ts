import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as limits from '../../src/domain/limits.ts';

const read = (path) => readFileSync(new URL(path, new URL('../../docs/', import.meta.url)), 'utf8');

/** The cells of each row of the tables under `heading`, less their heads. */
function rowsUnder(heading, page) {
  const section = page.split(/^##? /m).find((part) => part.startsWith(heading));
  const rows = section.replace(/^\|.*\n\| --- .*\n/gm, '').match(/^\|.*/gm);
  return rows.map((row) => row.slice(2, -2).split(' | '));
}

test('each claim of the threat model names tests that exist and are not skipped', () => {
  const page = read('security.md');
  const link = /\[([^\]]+)\]\((\.\.\/test\/[^)]+)\)/g;
  for (const [claim, tests] of rowsUnder('Claims', page)) expect(tests, claim).toMatch(link);
  for (const [, opening, path] of page.matchAll(link)) {
    const source = read(path);
    const titles = [...source.matchAll(/(?:\btest|\bit|\))\(\s*(['"])(.+?)\1,/g)].map(([, , title]) => title);
    expect(
      titles.filter((title) => title.startsWith(opening)),
      `${path}: ${opening}`,
    ).toHaveLength(1);
    expect(source, path).not.toMatch(/^\s*(test|it|describe)\.(skip|todo)\b/m);
  }
});

test('the table of limits gives every constant, with its value', () => {
  const rows = ['Refused', 'Left out', 'Cut in the middle'].flatMap((heading) => rowsUnder(heading, read('limits.md')));
  const stated = rows.map(([, limit, constant]) => {
    const [figure, unit] = limit.replaceAll(',', '').split(' ');
    return [constant.replaceAll('`', ''), Number(figure) * (unit === 'MiB' ? 2 ** 20 : 1)];
  });
  expect(stated.sort()).toEqual(
    Object.entries(limits)
      .filter(([, value]) => typeof value === 'number')
      .sort(),
  );
});
