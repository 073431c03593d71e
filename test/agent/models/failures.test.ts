import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { askModel } from '../../../src/agent/models/ask-model.ts';
import { retryAfterMs } from '../../../src/agent/models/classify-failure.ts';
import { errorWords, reportedError, waitInBody } from '../../../src/agent/models/error-body.ts';
import { answering, ask, failureOf, KEY, MODELS, serve } from './endpoint-fixture.ts';
import { claudeEvents, serverSent } from './wire.ts';

const [CLAUDE, GPT, GEMINI, LOCAL] = MODELS;
const failure = (kind, words) => ({ name: 'ModelError', kind, message: expect.stringContaining(words) });
const problem = (message, more = {}) => ({ type: 'error', error: { type: 'error', message, ...more } });

describe.each([
  [CLAUDE, 'ANTHROPIC_API_KEY'],
  [GPT, 'OPENAI_API_KEY'],
  [GEMINI, 'GEMINI_API_KEY'],
  [LOCAL, 'COMPATIBLE_API_KEY'],
])('%s', (model, keyVariable) => {
  test.each([
    [401, 'auth', keyVariable],
    [400, 'rejected', 'HTTP 400'],
    [404, 'rejected', 'WARROOM_MODEL_URL'],
    [413, 'context-overflow', 'too long'],
    [429, 'transient', 'HTTP 429'],
    [529, 'transient', 'HTTP 529'],
  ])('%i is %s, after one request', async (status, kind, words) => {
    const { url, bodies } = await answering(status, problem('No.'), { 'retry-after': '7' });
    const wait = kind === 'transient' ? 7000 : undefined;
    await expect(ask(model, url)).rejects.toMatchObject({ ...failure(kind, words), retryAfterMs: wait });
    expect(bodies).toHaveLength(1);
  });

  test.each([
    ['a web page', (response) => response.end('<html>')],
    ['JSON of another shape', (response) => response.end('{}')],
    ['an empty list of answers', (response) => response.end('{"choices": [], "candidates": []}')],
    ['a dropped connection', (response) => response.destroy()],
    [
      'half a body',
      (response) => response.writeHead(200, { 'content-length': 99 }).write('{', () => response.destroy()),
    ],
  ])('%s is transient', async (_, answer) => {
    const { url } = await serve(answer);
    await expect(ask(model, url)).rejects.toMatchObject(failure('transient', url));
  });

  test("an abort throws the signal's reason", async () => {
    const controller = new AbortController();
    const reason = new Error('cancelled');
    const { url } = await serve(() => controller.abort(reason));
    await expect(ask(model, url, undefined, { signal: controller.signal })).rejects.toBe(reason);
  });
});

test.each([
  [CLAUDE, 400, problem('prompt is too long: 210000 tokens > 200000 maximum'), 'context-overflow'],
  [GPT, 400, problem('Too much.', { code: 'context_length_exceeded' }), 'context-overflow'],
  [GEMINI, 400, problem('The input token count (9) exceeds the maximum'), 'context-overflow'],
  [GEMINI, 400, problem('Not valid.', { details: [{ reason: 'API_KEY_INVALID' }] }), 'auth'],
  [GPT, 429, problem('Check your plan.', { code: 'insufficient_quota' }), 'auth'],
  [GPT, 429, problem('The input token count per minute is used up'), 'transient'],
])('%s: %i with %j is %s', async (model, status, body, kind) => {
  const { url } = await answering(status, body);
  await expect(ask(model, url)).rejects.toMatchObject({ kind });
});

test('a key that the server echoes stays out of the message', async () => {
  const { url } = await answering(401, problem(`Incorrect key ${KEY}`));
  await expect(ask(GPT, url)).rejects.toThrow('Incorrect key [key]');
});

test('a call that gets no answer in time is transient', async () => {
  const { url } = await serve(() => {});
  await expect(ask(LOCAL, url, undefined, { timeoutSeconds: 0.05 })).rejects.toMatchObject(
    failure('transient', 'limits.modelCallSeconds'),
  );
});

test('a server that is down is named with its variable', async () => {
  const { url, close } = await serve(() => {});
  await close();
  await expect(ask(LOCAL, url)).rejects.toThrow(new RegExp(`unreachable at ${url}/v1 .*WARROOM_MODEL_URL`));
});

test('a missing key or URL fails before any request', async () => {
  const { url, bodies } = await answering(200, {});
  const call = (model, env) =>
    askModel({ config: { model }, env }, { model, system: '', messages: [], tools: [], cacheKey: '' });
  await expect(call(CLAUDE, { WARROOM_MODEL_URL: url })).rejects.toMatchObject(
    failure('auth', 'set ANTHROPIC_API_KEY'),
  );
  await expect(call(LOCAL, {})).rejects.toMatchObject(failure('rejected', 'set WARROOM_MODEL_URL'));
  expect(bodies).toEqual([]);
});

test('a wait reads the same in milliseconds, in seconds and as a date', () => {
  const now = Date.UTC(2026, 0, 1);
  fc.assert(
    fc.property(fc.nat(100_000), (seconds) => {
      const ms = seconds * 1000;
      expect(retryAfterMs({ 'retry-after-ms': `${ms}`, 'retry-after': '1' }, now)).toBe(ms);
      expect(retryAfterMs({ 'retry-after': `${seconds}` }, now)).toBe(ms);
      expect(retryAfterMs({ 'retry-after': new Date(now + ms).toUTCString() }, now)).toBe(ms);
    }),
  );
  expect(retryAfterMs({ 'retry-after': new Date(0).toUTCString() }, now)).toBe(0);
  expect(retryAfterMs({ 'retry-after': '-1' }, now)).toBeUndefined();
});

const RETRY_INFO = { '@type': 'type.googleapis.com/google.rpc.RetryInfo', retryDelay: '53s' };
const QUOTA = { error: { code: 429, message: 'Quota exceeded.', status: 'RESOURCE_EXHAUSTED', details: [RETRY_INFO] } };
const relayed = (code, raw) => ({
  error: { code, message: 'Provider returned error', metadata: { raw: JSON.stringify(raw) } },
});

test.each([
  [GEMINI, QUOTA, 53_000],
  [LOCAL, [QUOTA], 53_000],
  [LOCAL, relayed(429, QUOTA), 53_000],
  [GPT, problem('Rate limit reached. Please try again in 1m2.5s. Visit your settings.'), 62_500],
  [GPT, problem('Rate limit exceeded. Please retry after 20 seconds.'), 20_000],
])('%s is given the wait in %j', async (model, body, wait) => {
  expect(await failureOf(model, (await answering(429, body)).url)).toMatchObject({
    kind: 'transient',
    retryAfterMs: wait,
  });
});

test.each([
  [CLAUDE, 400, problem('Your credit balance is too low to access the Anthropic API.'), 'auth', 'out of credit'],
  [LOCAL, 400, { object: 'error', message: 'Tools need a parser.', code: 400 }, 'rejected', 'Tools need a parser'],
  [LOCAL, 400, { error: 'No such model loaded' }, 'rejected', 'No such model loaded'],
  [LOCAL, 400, [problem('A signature is missing.')], 'rejected', 'A signature is missing'],
  [LOCAL, 400, relayed(400, problem('A signature is missing.')), 'rejected', 'A signature is missing'],
  [LOCAL, 200, relayed(400, problem('A signature is missing.')), 'rejected', 'A signature is missing'],
  [LOCAL, 200, { error: { code: 402, message: 'Add credits.' } }, 'auth', 'Add credits'],
])('%s: %i with %j is %s, and says why', async (model, status, body, kind, words) => {
  const { url, bodies } = await answering(status, body);
  expect(await failureOf(model, url)).toMatchObject({ kind, message: expect.stringContaining(words), lost: [] });
  expect(bodies).toHaveLength(1);
});

test('an Anthropic key that is tied to no workspace works once the remedy is followed', async () => {
  const { url } = await serve((response, { headers }) => {
    if (headers['anthropic-workspace-id'] === 'wrkspc_1') return response.end(claudeEvents().map(serverSent).join(''));
    const words = 'anthropic-workspace-id is required when authenticating with an identity-linked API key';
    response.writeHead(400).end(JSON.stringify(problem(words)));
  });
  await expect(ask(CLAUDE, url)).rejects.toMatchObject(failure('auth', 'set ANTHROPIC_WORKSPACE_ID'));
  expect((await ask(CLAUDE, url, undefined, { env: { ANTHROPIC_WORKSPACE_ID: 'wrkspc_1' } })).text).toBe('Looking.');
});

test("a header's secret that the server echoes stays out of the message", async () => {
  const { url } = await answering(403, problem('Unknown pass sesame'));
  const more = { options: { headers: { 'X-Pass': `Bearer \${GATE}` } }, env: { GATE: 'sesame' } };
  await expect(ask(LOCAL, url, undefined, more)).rejects.toThrow('Unknown pass [key]');
});

test('a wait in a body is read in any mix of units, and no body breaks the readers', () => {
  fc.assert(
    fc.property(fc.nat(59), fc.integer({ min: 1, max: 59 }), fc.jsonValue(), (minutes, seconds, body) => {
      expect(waitInBody(`Try again in ${minutes}m${seconds}s.`)).toBe((minutes * 60 + seconds) * 1000);
      expect(waitInBody(`Try again in ${seconds}ms.`)).toBe(seconds);
      expect(errorWords({ error: { message: 'Why.', param: body } })).toBe('Why.');
      expect(reportedError({ error: body })?.status ?? 500).toBeGreaterThanOrEqual(400);
    }),
  );
});
