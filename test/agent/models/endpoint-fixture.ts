import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { askModel } from '../../../src/agent/models/ask-model.ts';

export const MODELS = [
  'anthropic/claude-sonnet-5-5',
  'openai/gpt-5.6-terra',
  'google/gemini-3.8-flash',
  'compatible/local',
];
export const KEY = 'key-made-for-this-test';

const inputSchema = { type: 'object', properties: { path: { type: 'string' } } };
const tools = [{ name: 'read_file', description: 'Reads a file.', inputSchema, readOnly: true }];

/** `more` holds the model's `options` in the config, further variables in `env`, and the rest of the request. */
export function ask(model, url, messages = [{ role: 'user', text: 'Find the bug.' }], { options, env, ...more } = {}) {
  const variables = {
    WARROOM_MODEL: model,
    WARROOM_MODEL_URL: url,
    ANTHROPIC_API_KEY: KEY,
    OPENAI_API_KEY: KEY,
    GEMINI_API_KEY: KEY,
    ...env,
  };
  return askModel(
    { config: { models: { [model]: options } }, env: variables },
    { model, system: 'You are a doctor.', messages, tools, cacheKey: 'run-1', ...more },
  );
}

/** A loopback server for one test, which keeps each request's body as it was sent. */
export async function serve(answer) {
  const bodies = [];
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push(request);
    bodies.push(await json(request));
    await answer(response, request, bodies.at(-1));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  onTestFinished(close);
  return { url: `http://127.0.0.1:${server.address().port}`, bodies, requests, close };
}

export const answering = (status, body, headers = {}) =>
  serve((response) =>
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body)),
  );

/** Asks, answers the reply's calls, and asks again. Returns the first reply. */
export async function twoTurns(model, url, more) {
  const opening = { role: 'user', text: 'Find the bug.' };
  const reply = JSON.parse(JSON.stringify(await ask(model, url, [opening], more)));
  const results = reply.calls.map((call) => ({ role: 'tool', call, result: { text: 'file text', isError: false } }));
  await ask(model, url, [opening, { role: 'assistant', reply }, ...results], more);
  return reply;
}

/** The error of a call that fails, with what it is charged as `lost`. */
export async function failureOf(model, url, more = {}) {
  const lost = [];
  const error = await ask(model, url, undefined, { ...more, onLost: (usage) => lost.push(usage) }).catch((e) => e);
  return { kind: error.kind, message: error.message, retryAfterMs: error.retryAfterMs, lost };
}
