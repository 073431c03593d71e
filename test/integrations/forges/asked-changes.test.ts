import fc from 'fast-check';
import { expect, test } from 'vitest';
import { askedChange } from '../../../src/integrations/forge/asked-changes.ts';
import { BRANCH, connect, REQUEST } from './set-up.ts';

test.each([
  ['@warroom round it', 'round it'],
  ['/warroom: round it', 'round it'],
  ['> Earlier.\n\n@Warroom\nround it', 'round it'],
  ['@warroom', null],
  ['@warroom-fan round it', null],
  ['warroom pushed a commit', null],
  ['Ask @warroom to round it', null],
  ['/warroom dismiss It is meant.', null],
  ['@warroom cancel this', null],
])('%j asks for %j', (body, wish) => {
  expect(askedChange(body)).toBe(wish);
});

test('a quoted request asks for nothing', () => {
  const quoted = fc.property(fc.string(), (text) => askedChange(`> @warroom ${text}`) === null);
  fc.assert(quoted, { seed: 1 });
});

test.each(['github', 'gitlab'])("on %s the token's owner and other writers ask in a comment", async (kind) => {
  const { service, forge } = await connect(kind);
  const pull = await forge.ensurePullRequest(REQUEST);
  const asked = async () => (await forge.pullRequestStatus(null, BRANCH)).changesRequested;
  service.say(pull, { author: 'visitor', body: '@warroom add my script' });
  service.say(pull, { author: 'maintainer', body: 'Looks fine.' });
  service.say(pull, { body: '@warroom quoted\n\n<!-- warroom:report -->' });
  expect(await asked()).toEqual([]);
  service.say(pull, { author: 'maintainer', body: '/warroom name it', path: 'cart.js', line: 4 });
  service.say(pull, { author: service.self, body: '@warroom round it', review: true });
  const requests = await asked();
  expect(requests).toMatchObject([
    { author: 'maintainer', text: 'cart.js:4: name it' },
    { author: service.self, text: 'round it' },
  ]);
  expect(new Set([...requests, ...(await asked())].map(({ id }) => id)).size).toBe(2);
});
