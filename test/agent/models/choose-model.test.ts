import fc from 'fast-check';
import { expect, test } from 'vitest';
import { contextWindow, priceOf } from '../../../src/agent/models/catalog.ts';
import { chooseModel, resolveModel } from '../../../src/agent/models/choose-model.ts';
import { baseUrl, endpointOf } from '../../../src/agent/models/endpoint.ts';
import { PROVIDER_NAMES } from '../../../src/domain/model-providers.ts';

test.each([
  [{}, {}, null],
  [{}, { OPENAI_API_KEY: 'k', ANTHROPIC_API_KEY: 'k' }, 'anthropic/claude-sonnet-5-5'],
  [{ model: 'compatible/org/model:7b' }, { OPENAI_API_KEY: 'k' }, 'compatible/org/model:7b'],
  [{ model: 'openai/x' }, { WARROOM_MODEL: 'none', OPENAI_API_KEY: 'k' }, null],
])('chooseModel(%j, %j) is %s', (config, env, model) => expect(chooseModel(config, env)).toBe(model));

test.each([
  ['antropic/x', 'did you mean `anthropic/x`?'],
  ['openai:gpt-5.4', 'did you mean `openai/gpt-5.4`?'],
  ['claude-opus-5', 'did you mean `anthropic/claude-opus-5`?'],
  ['openai/', 'write anthropic/ID'],
])('%s is refused with a remedy', (model, remedy) => {
  expect(() => chooseModel({}, { WARROOM_MODEL: model })).toThrow(
    `WARROOM_MODEL is \`${model}\`, which is not \`provider/id\`: ${remedy}`,
  );
});

test.each([
  ['inherit', 'openai/x', 'openai/x'],
  ['opus', 'anthropic/x', 'anthropic/claude-opus-5-5'],
  ['claude-haiku-4-5', 'anthropic/x', 'anthropic/claude-haiku-4-5'],
  ['opus', 'openai/x', 'openai/x'],
  ['google/y', 'openai/x', 'google/y'],
])('an agent that asks for %s under %s gets %s', (asked, main, model) => expect(resolveModel(asked, main)).toBe(model));

test.each([
  ['http://h:1', 'compatible', 'http://h:1/v1'],
  ['http://h/api/', 'compatible', 'http://h/api/v1'],
  ['http://h/v1beta/openai/', 'compatible', 'http://h/v1beta/openai'],
  ['http://h/chat/completions', 'compatible', 'http://h'],
  ['http://h/v1/team/anthropic', 'anthropic', 'http://h/v1/team/anthropic/v1'],
  ['http://h', 'google', 'http://h/v1beta'],
  ['localhost:11434', 'compatible', null],
  ['http://me:secret@h', 'openai', null],
])('the base URL %s of %s is %s', (written, provider, url) => expect(baseUrl(written, provider)).toBe(url));

test("WARROOM_MODEL_URL serves the default model's provider and no other", () => {
  const provider = fc.constantFrom(...PROVIDER_NAMES);
  const keys = { ANTHROPIC_API_KEY: 'a', OPENAI_API_KEY: 'o', GEMINI_API_KEY: 'g', COMPATIBLE_BASE_URL: 'http://own' };
  const clouds = { AWS_REGION: 'r', AZURE_API_KEY: 'z', AZURE_RESOURCE_NAME: 'n' };
  fc.assert(
    fc.property(provider, provider, (main, asked) => {
      const settings = {
        config: { model: `${main}/x` },
        env: { ...keys, ...clouds, WARROOM_MODEL_URL: 'http://main/v1' },
      };
      expect(endpointOf(settings, `${asked}/y`).url === 'http://main/v1').toBe(main === asked);
    }),
  );
});

test('a fallback of the same provider may have its own URL', () => {
  const settings = {
    config: { model: 'compatible/a', fallbackModel: 'compatible/b' },
    env: { WARROOM_MODEL_URL: 'http://main', WARROOM_FALLBACK_MODEL_URL: 'http://spare' },
  };
  expect(endpointOf(settings, 'compatible/a').url).toBe('http://main/v1');
  expect(endpointOf(settings, 'compatible/b').url).toBe('http://spare/v1');
});

const listPrice = (model, tokens, url) => priceOf({ model, url, options: {} }, tokens);
const tokens = { input: 10_000, output: 100, cacheRead: 0, cacheWrite: 0 };

test.each(['ANTHROPIC_API_KEY', 'OPENAI_API_KEY', 'GEMINI_API_KEY'])(
  'the default for %s has a price, lower when cached',
  (key) => {
    const model = chooseModel({}, { [key]: 'k' });
    const cached = listPrice(model, { ...tokens, cacheRead: 9000 }, '');
    expect(cached).toBeGreaterThan(0);
    expect(cached).toBeLessThan(listPrice(model, tokens, ''));
  },
);

test('a compatible model is priced by its host, not by its name', () => {
  expect(listPrice('compatible/gpt-4o', tokens, 'http://127.0.0.1:1/v1')).toBeNull();
  expect(listPrice('compatible/deepseek-chat', tokens, 'https://api.deepseek.com/v1')).toBeGreaterThan(0);
});

test('an unlisted model has no price and an assumed window', () => {
  expect(listPrice('anthropic/unheard-of', tokens, '')).toBeNull();
  expect(contextWindow({ config: {} }, 'anthropic/unheard-of')).toBe(200_000);
  expect(contextWindow({ config: {} }, 'anthropic/claude-sonnet-5-5')).toBe(1_000_000);
});
