import { expect, test } from 'vitest';
import { giveUp } from '../../../src/agent/models/give-up.ts';
import { ModelError } from '../../../src/agent/models/model-error.ts';
import { configSchema } from '../../../src/config/schema.ts';
import { answering, ask } from './endpoint-fixture.ts';

const settings = { config: configSchema.parse({}) };

/** The wait before the next try, or how the model's part ends. */
function next(error, attempt, chances) {
  try {
    const usual = { tookMs: 10, leftMs: 600_000, hasFallback: false };
    return giveUp({ attempt, settings, redact: String }, error, { ...usual, ...chances }).kind;
  } catch (retried) {
    return retried.retryAfterMs ?? 'the usual wait';
  }
}

test('a rate limit that names no wait is tried for over a minute', async () => {
  const error = await ask('compatible/local', (await answering(429, {})).url).catch((failure) => failure);
  const waits = [1, 2, 3, 4, 5, 6].map((attempt) => next(error, attempt));
  expect(waits).toEqual([2000, 4000, 8000, 16_000, 32_000, 'model-unavailable']);
});

const silent = new ModelError('transient', 'Silent.');
const HUNG = { tookMs: 300_000, leftMs: 299_000 };

test.each([
  ['a refusal', new ModelError('refused', 'No.'), {}, 'model-unavailable'],
  ['a wait that is given', new ModelError('transient', 'Busy.', 53_000, true), {}, 53_000],
  ['a wait that outlasts the agent', new ModelError('transient', 'Busy.', 700_000), {}, 'model-unavailable'],
  ['a hang', silent, HUNG, 'the usual wait'],
  ['a hang that would leave the fallback no time', silent, { ...HUNG, hasFallback: true }, 'model-unavailable'],
  ['a quick failure before a fallback', silent, { hasFallback: true }, 'the usual wait'],
])('after %s', (_, error, chances, expected) => expect(next(error, 1, chances)).toBe(expected));
