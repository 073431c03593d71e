import { once } from 'node:events';
import { expect, test } from 'vitest';
import { runBackgroundTasks } from '../../src/daemon/background-tasks.ts';

test('a duty that fails stops the others, and one that returns does not', async () => {
  const ended = [];
  const tasks = [
    async () => ended.push('idle'),
    (stop) => once(stop, 'abort').then(() => ended.push('lasting')),
    () => new Promise((_, fail) => setImmediate(() => fail(new Error(`Broken after ${ended}`)))),
  ];
  await expect(runBackgroundTasks(new AbortController().signal, tasks)).rejects.toThrow(/^Broken after idle$/);
  expect(ended).toEqual(['idle', 'lasting']);
});
