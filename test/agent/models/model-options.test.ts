import fc from 'fast-check';
import { expect, test } from 'vitest';
import { contextWindow, priceOf } from '../../../src/agent/models/catalog.ts';
import { parseConfig } from '../../../src/config/parse-config.ts';
import { answering, ask, MODELS } from './endpoint-fixture.ts';
import { chatEvents, streaming } from './wire.ts';

const [CLAUDE, GPT, GEMINI, LOCAL] = MODELS;
const parse = (models) => parseConfig(JSON.stringify({ models }), 'warroom.yaml');
const variable = (name) => `\${${name}}`;

test('a configured window wins over the list, for that model alone', () => {
  const config = parse({ [CLAUDE]: { contextWindow: 50_000 }, [LOCAL]: { contextWindow: 4096 } });
  const windows = [CLAUDE, LOCAL, 'compatible/other'].map((model) => contextWindow({ config }, model));
  expect(windows).toEqual([50_000, 4096, 128_000]);
});

test('a configured price charges each token once, at its own rate', () => {
  const count = fc.nat(1e6);
  fc.assert(
    fc.property(count, count, count, count, (plain, cacheRead, cacheWrite, output) => {
      const tokens = { input: plain + cacheRead + cacheWrite, output, cacheRead, cacheWrite };
      const options = { price: { input: 2, output: 8, cacheRead: 1 } };
      const expected = (2 * (plain + cacheWrite) + cacheRead + 8 * output) / 1e6;
      expect(priceOf({ model: CLAUDE, url: '', options }, tokens)).toBeCloseTo(expected, 9);
    }),
  );
});

test.each([
  [undefined, { costUsd: 0, unpricedTokens: 730 }],
  [
    { input: 0, output: 0 },
    { costUsd: 0, unpricedTokens: 0 },
  ],
  [
    { input: 1000, output: 10_000 },
    { costUsd: 1, unpricedTokens: 0 },
  ],
])('a call of an unlisted model at the price %j costs %j', async (price, cost) => {
  const { url } = await streaming(chatEvents());
  expect((await ask(LOCAL, url, undefined, { options: { price } })).usage).toMatchObject(cost);
});

test.each([
  [{ qwen3: {} }, 'is not `provider/id`'],
  [{ 'antropic/x': {} }, 'did you mean `anthropic`?'],
  [{ [LOCAL]: { price: { input: 1 } } }, 'price.output` is missing'],
  [{ [LOCAL]: { headers: { 'X Team': 'a' } } }, 'is not the name of a header'],
  [{ [LOCAL]: { headers: { 'Helicone-Auth': 'Bearer abc' } } }, 'holds a secret'],
  [{ [LOCAL]: { headers: { 'x-api-key': 'abc' } } }, 'holds a secret'],
])('%j is refused', (models, words) => expect(() => parse(models)).toThrow(words));

test.each([
  [CLAUDE, 'minimal', { output_config: { effort: 'low' } }],
  [GPT, 'xhigh', { reasoning: { effort: 'xhigh' } }],
  [GEMINI, 'max', { generationConfig: { thinkingConfig: { thinkingLevel: 'high' } } }],
  [LOCAL, 'low', { reasoning_effort: 'low' }],
])('%s is sent its headers, and the effort %s', async (model, reasoningEffort, sent) => {
  const { url, bodies, requests } = await answering(500, {});
  const { models } = parse({ [model]: { reasoningEffort, headers: { 'X-Key': variable('GATE'), 'X-Team': 7 } } });
  await expect(ask(model, url, undefined, { options: models[model], env: { GATE: 'open' } })).rejects.toThrow('500');
  expect(bodies[0]).toMatchObject(sent);
  expect(requests[0].headers).toMatchObject({ 'x-key': 'open', 'x-team': '7' });
});

test('a header whose variable is unset fails before any request', async () => {
  const { url, bodies } = await answering(500, {});
  const options = { headers: { 'X-Key': variable('GATE') } };
  await expect(ask(LOCAL, url, undefined, { options })).rejects.toThrow('the variable GATE is not set');
  expect(bodies).toEqual([]);
});
