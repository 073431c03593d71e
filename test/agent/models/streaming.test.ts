import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, getGlobalDispatcher, setGlobalDispatcher } from 'undici';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse-config.ts';
import { answering, ask, failureOf, MODELS, serve, twoTurns } from './endpoint-fixture.ts';
import { chatEvents, claudeEvents, geminiEvents, gptEvents, SSE, serverSent, streaming } from './wire.ts';

const [CLAUDE, GPT, GEMINI, LOCAL] = MODELS;
const REPLY = { text: 'Looking.', calls: [{ name: 'read_file', input: { path: 'a.js' } }] };
const COUNTED = { inputTokens: 700, outputTokens: 30 };
const WHOLE = { choices: [{ message: { content: 'Whole.' }, finish_reason: 'stop' }] };
const containing = (words) => expect.stringContaining(words);
const signedChat = () => chatEvents({ extra: { extra_content: { google: { thought_signature: 'signed' } } } });

describe.each([
  [CLAUDE, claudeEvents],
  [GPT, gptEvents],
  [GEMINI, geminiEvents],
  [LOCAL, signedChat],
])('%s', (model, eventsOf) => {
  const beginning = eventsOf().slice(0, model === GEMINI ? 2 : -3);

  test('is asked for a stream, and gets back what it signed there', async () => {
    const { url, bodies, requests } = await streaming(eventsOf());
    const reply = await twoTurns(model, url);
    expect(reply).toMatchObject({ ...REPLY, usage: COUNTED });
    expect(reply.flaw).toBeUndefined();
    expect(bodies[0].stream ?? requests[0].url.includes('streamGenerateContent')).toBe(true);
    expect(JSON.stringify(bodies[1])).toContain('"signed"');
  });

  test.each([
    ['ends early', (response) => response.end()],
    ['breaks off', (response) => response.destroy()],
    ['falls silent', () => {}],
  ])('a stream that %s is no reply, and is counted', async (_, end) => {
    const { url } = await serve(async (response) => {
      response.writeHead(200, SSE).write(beginning.map(serverSent).join(''));
      await sleep(50);
      end(response);
    });
    const { kind, lost } = await failureOf(model, url, { timeoutSeconds: 0.4 });
    expect([kind, lost.length]).toEqual(['transient', 1]);
    expect(lost[0].inputTokens).toBeGreaterThan(0);
  });
});

test('a reply may take longer than the limit, as long as it keeps coming', async () => {
  const { url } = await serve(async (response) => {
    response.writeHead(200, SSE);
    for (const event of chatEvents()) {
      response.write(serverSent(event));
      await sleep(150);
    }
    response.end();
  });
  expect(await ask(LOCAL, url, undefined, { timeoutSeconds: 1 })).toMatchObject(REPLY);
});

test("a limit over five minutes is accepted, and lifts the HTTP client's own", async () => {
  const { modelCallSeconds } = parseConfig('limits: {modelCallSeconds: 900}', 'warroom.yaml').limits;
  const usual = getGlobalDispatcher();
  onTestFinished(() => setGlobalDispatcher(usual));
  setGlobalDispatcher(new Agent({ headersTimeout: 1 }));
  const { url } = await serve((response) => sleep(1600).then(() => response.end(JSON.stringify(WHOLE))));
  const [patient, hasty] = await Promise.all([
    ask(LOCAL, url, undefined, { timeoutSeconds: modelCallSeconds }),
    failureOf(LOCAL, url, { timeoutSeconds: 300 }),
  ]);
  expect([patient.text, hasty.message]).toEqual(['Whole.', containing('Timeout')]);
});

test('a call that is never answered is counted at its price, and one that is turned away is not', async () => {
  const silent = await failureOf(CLAUDE, (await serve(() => {})).url, { timeoutSeconds: 0.05 });
  expect(silent.lost[0].costUsd).toBeGreaterThan(0);
  expect((await failureOf(CLAUDE, (await answering(529, {})).url)).lost).toEqual([]);
});

test.each(['application/json', 'text/plain', 'text/event-stream'])(
  'one JSON body sent as %s is a reply',
  async (type) => {
    const { url, bodies } = await serve((response) => {
      response.writeHead(200, { 'content-type': type }).write('\n \n', () => response.end(JSON.stringify(WHOLE)));
    });
    expect([(await ask(LOCAL, url)).text, bodies.length]).toEqual(['Whole.', 1]);
  },
);

test.each([
  [500, { error: { message: 'Cannot use tools with stream' } }],
  [422, { detail: [{ loc: ['body', 'stream_options'], msg: 'Extra inputs are not permitted' }] }],
])('a server that refuses to stream with %i is asked without', async (status, refusal) => {
  const { url } = await serve((response, _, { stream }) => {
    response.writeHead(stream ? status : 200).end(JSON.stringify(stream ? refusal : WHOLE));
  });
  expect((await ask(LOCAL, url)).text).toBe('Whole.');
});

test('a stream with no finish reason and no count is a reply, with an estimate', async () => {
  const { url } = await streaming(chatEvents({ stop: null }).filter(({ usage }) => !usage));
  const reply = await ask(LOCAL, url);
  expect(reply).toMatchObject(REPLY);
  expect(Math.min(reply.usage.inputTokens, reply.usage.outputTokens)).toBeGreaterThan(0);
});

const CYBER = { type: 'refusal', category: 'cyber', explanation: 'It could enable harm.' };
const BLOCKED = { promptFeedback: { blockReason: 'PROHIBITED_CONTENT' }, usageMetadata: { promptTokenCount: 700 } };

test.each([
  [CLAUDE, 'cyber: It could enable harm', claudeEvents({ stop: 'refusal', details: CYBER })],
  [GPT, 'I cannot help', gptEvents({ text: 'I cannot help.', args: null, refuses: true })],
  [GPT, 'content_filter', gptEvents({ stop: 'content_filter' })],
  [GEMINI, 'SAFETY', geminiEvents({ args: null, stop: 'SAFETY' })],
  [GEMINI, 'PROHIBITED_CONTENT', [BLOCKED]],
  [LOCAL, 'content_filter', chatEvents({ stop: 'content_filter' })],
  [LOCAL, 'No', chatEvents({ text: '', args: null, stop: 'stop', thinking: [{ refusal: 'No.' }] })],
])('a refusal of %s is named (%s), and counted', async (model, grounds, events) => {
  expect(await failureOf(model, (await streaming(events)).url)).toMatchObject({
    kind: 'refused',
    message: containing(`${model} refused to answer (${grounds})`),
    lost: [{ inputTokens: 700 }],
  });
});

test.each([
  [CLAUDE, 'cut', claudeEvents({ args: '{"path":"a', stop: 'max_tokens' })],
  [GPT, 'cut', gptEvents({ args: '{"path":"a', stop: 'max_output_tokens' })],
  [GEMINI, 'cut', geminiEvents({ stop: 'MAX_TOKENS' })],
  [LOCAL, 'cut', chatEvents({ args: '{"path":"a"}', stop: 'length' })],
  [GEMINI, 'malformed', geminiEvents({ args: null, stop: 'MALFORMED_FUNCTION_CALL' })],
])('a reply of %s is known as %s, and its call is left out', async (model, flaw, events) => {
  const { url, bodies } = await streaming(events);
  expect(await twoTurns(model, url)).toMatchObject({ flaw, text: 'Looking.', calls: [], usage: COUNTED });
  expect(JSON.stringify(bodies[1]).match(/read_file/g)).toHaveLength(1);
});

test.each([
  [CLAUDE, claudeEvents().slice(0, 4), { type: 'error', error: { type: 'overloaded_error', message: 'Gone wrong' } }],
  [GPT, gptEvents().slice(0, 5), { type: 'error', sequence_number: 5, code: 'server_error', message: 'Gone wrong' }],
  [GEMINI, geminiEvents().slice(0, 1), { error: { code: 503, message: 'Gone wrong', status: 'UNAVAILABLE' } }],
  [LOCAL, chatEvents().slice(0, 1), { error: { code: 502, message: 'Gone wrong' }, choices: [] }],
])('an error in the middle of a stream of %s is shown, and counted', async (model, beginning, error) => {
  const failure = await failureOf(model, (await streaming([...beginning, error])).url);
  expect(failure).toMatchObject({ kind: 'transient', message: containing('(Gone wrong)'), lost: [{}] });
});
