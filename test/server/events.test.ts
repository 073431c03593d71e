import { expect, test } from 'vitest';
import { closeIncident } from '../../src/incident/close.ts';
import { startBackend, TOKEN } from '../support/backend.ts';
import { createCart } from '../support/cart.ts';
import { seedIncident, seedReview } from './seed.ts';

const config = { projects: { shop: { repo: createCart().bare } } };

/** `next` gives each event as `{ event, id, data }`, and then undefined. */
async function listen(url, headers) {
  const response = await fetch(url, { headers: { authorization: `Bearer ${TOKEN}`, ...headers } });
  expect(response.headers.get('content-type')).toBe('text/event-stream');
  async function* events() {
    let rest = '';
    for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
      const blocks = (rest + text).split('\n\n');
      rest = blocks.pop();
      for (const block of blocks.filter((lines) => lines !== ':')) {
        const fields = Object.fromEntries(block.split('\n').map((line) => line.split(/: (.*)/, 2)));
        yield { ...fields, data: JSON.parse(fields.data) };
      }
    }
  }
  const stream = events();
  return { next: async () => (await stream.next()).value, close: () => stream.return() };
}

test('events arrive as they happen, resume after the last one seen, and end with the run', async () => {
  const backend = await startBackend(config);
  const id = await seedIncident(backend);
  const url = `${backend.url}/api/incidents/${id}/events`;
  const say = (text) => backend.services.store.events.add(id, { actor: 'test', text });

  const first = await listen(url);
  expect((await first.next()).data.actor).toBe('intake');
  await say('one\n\nevent: end');
  const seen = await first.next();
  expect(seen).toMatchObject({ event: 'progress', data: { text: 'one\n\nevent: end' } });
  await first.close();

  await say('two');
  const second = await listen(`${url}?after=0`, { 'last-event-id': seen.id });
  expect((await second.next()).data.text).toBe('two');
  await say('three');
  await closeIncident(backend.services, id);
  expect([await second.next(), await second.next(), await second.next()]).toMatchObject([
    { data: { text: 'three' } },
    { event: 'end' },
    undefined,
  ]);

  const staying = await listen(`${url}?after=${Number(seen.id) + 2}&stay=true`);
  expect((await staying.next()).event).toBe('end');
  await say('approved');
  expect((await staying.next()).data.text).toBe('approved');
  await staying.close();
});

test('a review has events too, and an unknown run has none', async () => {
  const backend = await startBackend(config);
  await seedReview(backend, 'r1', { verdict: 'approve', grade: 9 });
  expect(await (await listen(`${backend.url}/api/reviews/r1/events`)).next()).toEqual({
    event: 'end',
    data: { id: 'r1' },
  });
  expect((await backend.api('GET', '/incidents/r1/events')).status).toBe(404);
});
