import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../../src/server/listen.ts';

test('in a burst, the senders that connect first do not starve the others', async () => {
  const served = [];
  const note = (request) => new Response(String(served.push(new URL(request.url).pathname)));
  const { url, close } = await listen({ fetch: note }, '127.0.0.1', 0);
  onTestFinished(close);
  const senders = Array.from({ length: 40 }, (_, at) => `/${at}`);
  await Promise.all(
    senders.map(async (path) => {
      for (let round = 0; round < 5; round++) await (await fetch(url + path)).text();
    }),
  );
  expect(new Set(served.slice(0, senders.length)).size).toBe(senders.length);
});
