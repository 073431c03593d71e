import { expect, onTestFinished, test } from 'vitest';
import { readCalls } from '../../../src/agent/loop/read-calls.ts';
import { startLocalServer } from '../../support/local-model-server.ts';
import { answering, ask } from '../models/endpoint-fixture.ts';

const tools = [{ name: 'read_file', inputSchema: { type: 'object', properties: { path: { type: 'string' } } } }];
const args = '{"path":"a.js"}';
const sent = (name, input, id = 'call_1') => ({ id, type: 'function', function: { name, arguments: input } });
const whole = (message) => answering(200, { choices: [{ index: 0, finish_reason: 'tool_calls', message }] });
async function streamed(message) {
  const server = await startLocalServer({ model: () => message });
  onTestFinished(server.close);
  return server;
}

test.for([
  ['encoded twice', sent('read_file', JSON.stringify(args))],
  ['fenced', sent('read_file', `\`\`\`json\n${args}\n\`\`\``)],
  ['under a prefixed name', sent('functions.read_file', JSON.stringify(args))],
  ['as an object', sent('read_file', JSON.parse(args))],
  ['with no id', sent('read_file', args, null)],
])('arguments %s get through the SDK, streamed or not', async ([, call]) => {
  for (const serve of [streamed, whole]) {
    const { url } = await serve({ role: 'assistant', tool_calls: [call] });
    const { calls } = readCalls(await ask('compatible/local', url), tools, 1);
    expect(calls).toEqual([{ id: expect.any(String), name: 'read_file', input: { path: 'a.js' } }]);
  }
});
