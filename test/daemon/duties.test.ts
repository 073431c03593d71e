import { once } from 'node:events';
import { expect, test } from 'vitest';
import { runDuties } from '../../src/daemon/duties.ts';

test('a duty that fails stops the others, and one that returns does not', async () => {
  const ended = [];
  const duties = [
    async () => ended.push('idle'),
    (stop) => once(stop, 'abort').then(() => ended.push('lasting')),
    () => new Promise((_, fail) => setImmediate(() => fail(new Error(`Broken after ${ended}`)))),
  ];
  await expect(runDuties(new AbortController().signal, duties)).rejects.toThrow(/^Broken after idle$/);
  expect(ended).toEqual(['idle', 'lasting']);
});
