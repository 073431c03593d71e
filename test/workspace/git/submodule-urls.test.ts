import fc from 'fast-check';
import { expect, test } from 'vitest';
import { httpOrigin, overHttp, resolveSubmoduleUrl } from '../../../src/workspace/git/submodule-urls.ts';

const PARENT = 'https://git.example.com/acme/shop.git';

test.each([
  ['../lib.git', PARENT, 'https://git.example.com/acme/lib.git'],
  ['./lib', `${PARENT}/`, `${PARENT}/lib`],
  ['../../other/lib', 'git@example.com:acme/shop.git', 'git@example.com:other/lib'],
  ['../lib', '/srv/git/shop', '/srv/git/lib'],
  ['../../../example.org/lib', PARENT, null],
  ['ext::sh -c true', PARENT, null],
  ['--upload-pack=true', PARENT, null],
  ['lib', PARENT, null],
  ['https://example.com/a\nb', PARENT, null],
])('%j beside %s is %s', (url, parent, resolved) => {
  expect(resolveSubmoduleUrl(url, parent)).toBe(resolved);
});

test("an SSH address becomes an HTTP one only on the parent's host", () => {
  expect(overHttp('git@git.example.com:acme/lib.git', PARENT)).toBe('https://git.example.com/acme/lib.git');
  expect(overHttp('ssh://git@git.example.com:22/acme/lib', PARENT)).toBe('https://git.example.com/acme/lib');
  expect(overHttp('git@example.org:acme/lib.git', PARENT)).toBeNull();
});

test("no relative URL leaves its parent's host", () => {
  const parts = fc.array(fc.constantFrom('..', '.', '', 'a', '@example.org', ':1', '//example.org'), { maxLength: 8 });
  const staysHome = (rest) => {
    const url = resolveSubmoduleUrl(['..', ...rest].join('/'), PARENT);
    return url === null || httpOrigin(url) === httpOrigin(PARENT);
  };
  fc.assert(fc.property(parts, staysHome), { seed: 1 });
});
