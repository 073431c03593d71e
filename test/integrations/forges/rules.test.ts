import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hasMarker, marked } from '../../../src/integrations/forge/comments.ts';
import {
  connectForge,
  forgeKindOf,
  parsePullReference,
  repositoryOn,
} from '../../../src/integrations/project-forge.ts';

test.each([
  ['!7', { number: 7, repository: null }],
  [
    'https://github.com/a/b/pull/7/files#r1',
    { number: 7, repository: { url: 'https://github.com/a/b', kind: 'github' } },
  ],
  [
    'https://git.test/a/b/c/-/merge_requests/7',
    { number: 7, repository: { url: 'https://git.test/a/b/c', kind: 'gitlab' } },
  ],
  ['https://github.com/a/b/issues/7', null],
  ['https://[', null],
  ['0123456', null],
  ['#!7', null],
  ['7..8', null],
])('the target %s', (target, expected) => {
  expect(parsePullReference(target)).toEqual(expected);
});

test("a pull request's number is read from each of its spellings", () => {
  const prefixes = fc.constantFrom(
    '',
    '#',
    '!',
    'https://e.test/a/b/pull/',
    'https://e.test/git/a/b/pulls/',
    'https://e.test/a/b/-/merge_requests/',
  );
  fc.assert(
    fc.property(prefixes, fc.integer({ min: 1, max: 999_999_999 }), (prefix, number) => {
      expect(parsePullReference(` ${prefix}${number}\n`).number).toBe(number);
    }),
  );
});

test.each([
  [{ repo: 'https://github.com/a/b' }, 'github'],
  [{ repo: 'https://gitlab.com/a/b' }, 'gitlab'],
  [{ repo: 'https://github.com/a/b', gitlab: 'a/b' }, 'gitlab'],
  [{ repo: 'https://gitlab.com/a/b', github: 'a/b' }, 'github'],
  [{ repo: '/srv/shop' }, undefined],
])('the project %j is on %s', (project, kind) => {
  expect(forgeKindOf(project, {})).toBe(kind);
});

test.each([
  ['https://git.test/a/b.git', 'https://git.test/api/v1/', 'a/b'],
  ['https://git.test/code/a/b', 'https://git.test/code/api/v1', 'a/b'],
  ['ssh://git@git.test:2222/a/b.git', 'https://git.test/code/api/v1', 'a/b'],
  ['https://git.test/other/a/b', 'https://git.test/code/api/v1', null],
  ['https://elsewhere.test/a/b', 'https://git.test/api/v1', null],
  ['https://gitea.com/a/b', undefined, null],
])('%s, with Gitea at %s, is the repository %s', (repo, GITEA_API_URL, name) => {
  expect(repositoryOn('gitea', { repo }, { GITEA_API_URL })).toBe(name);
});

test("Gitea's token goes to no server but the one that is set", async () => {
  await expect(connectForge({ gitea: 'a/b' }, { GITEA_TOKEN: 't' })).rejects.toThrow(/set GITEA_API_URL/);
});

test('a text has the marker that it was given last, and none that it quotes', () => {
  fc.assert(
    fc.property(fc.string(), fc.string(), fc.string(), (text, quoted, key) => {
      const body = marked(marked(text, quoted), key);
      expect([hasMarker(body, key), hasMarker(body, quoted), hasMarker(text, key)]).toEqual([
        true,
        quoted === key,
        false,
      ]);
    }),
  );
});
