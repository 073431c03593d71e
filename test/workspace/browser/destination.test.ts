import fc from 'fast-check';
import { expect, it } from 'vitest';
import { UsageError } from '../../../src/domain/errors.ts';
import { destination } from '../../../src/workspace/browser/destination.ts';

const site = { app: 'http://127.0.0.1:3000', extension: 'chrome-extension://abc/' };

it.each([
  ['/cart?x=1#top', 'http://127.0.0.1:3000/cart?x=1#top'],
  ['http://127.0.0.1:3000/a', 'http://127.0.0.1:3000/a'],
  ['extension:popup.html', 'chrome-extension://abc/popup.html'],
])('opens %s', (path, url) => expect(destination(path, site)).toBe(url));

it('asks for an extension before opening one of its pages', () => {
  expect(() => destination('extension:popup.html', { ...site, extension: null })).toThrow(/app\.extension/);
});

it('never leads away from the app or its extension', () => {
  const unit = fc.constantFrom(
    '/',
    '//',
    '\\',
    '..',
    '@',
    ':1',
    ' ',
    'a.test',
    'file:',
    'http:',
    'data:',
    'extension:',
  );
  fc.assert(
    fc.property(fc.string({ unit }), (path) => {
      try {
        expect(destination(path, site)).toMatch(/^(http:\/\/([^/]*@)?127\.0\.0\.1:3000|chrome-extension:\/\/abc)\//);
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
      }
    }),
  );
});
