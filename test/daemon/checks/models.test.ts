import { expect, onTestFinished, test } from 'vitest';
import { runCheck } from '../../../src/daemon/checks/check.ts';
import { modelChecks } from '../../../src/daemon/checks/models.ts';
import { soundModel, startLocalServer, toolCall } from '../../support/local-model-server.ts';

async function check(options, contextWindow) {
  const server = await startLocalServer(options);
  onTestFinished(server.close);
  const config = { limits: { modelCallSeconds: 60 }, models: { 'compatible/local': { contextWindow } } };
  const env = { WARROOM_MODEL: 'compatible/local', WARROOM_MODEL_URL: server.url };
  const { status, detail } = await runCheck(modelChecks({ config, env })[0], new AbortController().signal);
  return `${status} after ${server.requests.length}: ${detail}`;
}

const inText = (messages) => {
  const { name, arguments: input } = soundModel(messages).tool_calls[0].function;
  return { content: `<tool_call>{"name": "${name}", "arguments": ${input}}</tool_call>` };
};
const badForm = toolCall('submit_finding', { root_cause: 'It adds.', confidence: 'sure', evidence: [] });
const slipsOnce = (messages) => (messages.length === 4 ? badForm : soundModel(messages));

test.each([
  ['a sound model', {}, /^ok after 2: .* held \d{5} tokens/],
  ['calls written as text', { model: inText }, /^ok after 2/],
  ['a mistake that is mended', { model: slipsOnce }, /^ok after 3/],
  ['no token counts', { counts: false }, /^ok after 2/],
  ['a model that only talks', { model: () => ({ content: 'Sure!' }) }, /^failed after 4: .* calls no tool/],
  [
    'a chat template without tools',
    { hasTools: false, model: () => ({ content: 'Sure!' }) },
    /^failed after 1: .* chat template/,
  ],
  ['a model that never submits', { model: () => toolCall('read_log', {}) }, /^failed .* never called submit_finding/],
  ['a form that stays wrong', { model: () => badForm }, /^failed .*confidence: .* You sent "sure"/],
  ['4,096 tokens, and the rest dropped', { context: 4096, drops: true }, /^failed .* drops context.*OLLAMA_CONTEXT/],
  ['16,384 tokens, and the rest dropped', { context: 16_384, drops: true }, /^failed .* drops context/],
  ['dropping, with no counts', { context: 4096, drops: true, counts: false }, /^warning .* lost the start/],
  ['a small context that refuses', { context: 8192 }, /^warning .* fills in .* takes its window for 128000/],
])('%s', async (_, options, expected) => {
  expect(await check(options)).toMatch(expected);
});

test('a window that is set is tried as it is set', async () => {
  expect(await check({ context: 8192, drops: true }, 8192)).toMatch(/^ok after 2/);
  expect(await check({ context: 4096, drops: true }, 8192)).toMatch(/^failed .* drops context/);
});
