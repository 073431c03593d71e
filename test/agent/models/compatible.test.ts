import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HostReasoning } from '../../../src/agent/models/compatible.ts';
import { answering, ask, twoTurns } from './endpoint-fixture.ts';
import { chatEvents, streaming } from './wire.ts';

const said = ({ messages }) => messages.find(({ role }) => role === 'assistant');
const thought = (more) => ({ type: 'reasoning.text', index: 0, format: 'anthropic-claude-v1', ...more });
const ENCRYPTED = { type: 'reasoning.encrypted', index: 0, id: 'call_1', data: 'opaque' };

test.each([
  ['Groq', 'reasoning', 'reasoning_content'],
  ['DeepSeek', 'reasoning_content', 'reasoning'],
])('%s gets its reasoning back in the field that it used', async (_, field, other) => {
  const { url, bodies } = await streaming(chatEvents({ thinking: [{ [field]: 'Let me ' }, { [field]: 'see.' }] }));
  await twoTurns('compatible/thinker', url);
  expect(said(bodies[1])[field]).toBe('Let me see.');
  expect(said(bodies[1])).not.toHaveProperty(other);
});

test('OpenRouter gets its reasoning details back whole, and cache marks for Claude', async () => {
  const pieces = [thought({ text: 'Let me ' }), thought({ text: 'see.' }), thought({ signature: 'signed' }), ENCRYPTED];
  const { url, bodies } = await streaming(
    chatEvents({ thinking: pieces.map((one) => ({ reasoning_details: [one] })) }),
  );
  await twoTurns('compatible/anthropic/claude-sonnet-5.5', url);
  expect(said(bodies[1]).reasoning_details).toEqual([thought({ text: 'Let me see.', signature: 'signed' }), ENCRYPTED]);
  const marked = { content: [{ cache_control: { type: 'ephemeral' } }] };
  expect(bodies[1].messages).toMatchObject([marked, marked, { content: 'Looking.' }, marked]);

  await ask('compatible/google/gemini-3.8-flash', url);
  expect(JSON.stringify(bodies[2])).not.toContain('cache_control');
});

test('an unstreamed reply keeps its signature and details too', async () => {
  const extra_content = { google: { thought_signature: 'signed' } };
  const tool_calls = [{ id: 'c', function: { name: 'read_file', arguments: '{}' }, extra_content }];
  const message = { tool_calls, reasoning_details: [thought({ text: 'One.' }), thought({ text: 'Two.' })] };
  const { url, bodies } = await answering(200, { choices: [{ message, finish_reason: 'tool_calls' }] });
  await twoTurns('compatible/gemini-3.8-flash', `${url}/v1beta/openai`);
  expect(said(bodies[1])).toMatchObject(message);
});

test("Gemini is told that another model's call has no signature", async () => {
  const { url, bodies } = await streaming(chatEvents());
  const reply = { model: 'openai/other', text: '', calls: [{ id: 'c', name: 'read_file', input: {} }] };
  await ask('compatible/gemini-3.8-flash', `${url}/v1beta/openai`, [
    { role: 'user', text: 'Go.' },
    { role: 'assistant', reply },
  ]);
  expect(said(bodies[0]).tool_calls[0].extra_content.google.thought_signature).toBe('skip_thought_signature_validator');
});

test('signed blocks come out the same however a stream splits them', () => {
  fc.assert(
    fc.property(fc.array(fc.array(fc.string(), { minLength: 1 }), { minLength: 1 }), (blocks) => {
      const reasoning = new HostReasoning();
      const pieces = blocks.flatMap((texts) => [...texts.map((text) => ({ text })), { signature: 'signed' }]);
      for (const piece of pieces) reasoning.add({ choices: [{ delta: { reasoning_details: [thought(piece)] } }] });
      const [{ providerMetadata }] = reasoning.keptIn({ content: [] }).content;
      const whole = blocks.map((texts) => thought({ text: texts.join(''), signature: 'signed' }));
      expect(providerMetadata.hostFields.reasoning_details).toEqual(whole);
    }),
  );
});
