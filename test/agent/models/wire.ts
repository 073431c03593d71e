// Replies as each service streams them. Every builder takes `{ text, args, stop }` and gives a list of events.
import { crc32 } from 'node:zlib';
import { serve } from './endpoint-fixture.ts';

const ARGS = '{"path":"a.js"}';
const halves = (text) => [text.slice(0, 5), text.slice(5)];

export function claudeEvents({ text = 'Looking.', args = ARGS, stop = 'tool_use', details } = {}) {
  const block = (index, content_block, deltas) => [
    { type: 'content_block_start', index, content_block },
    ...deltas.map((delta) => ({ type: 'content_block_delta', index, delta })),
    { type: 'content_block_stop', index },
  ];
  const pieces = (whole, type, field) => halves(whole).map((piece) => ({ type, [field]: piece }));
  const signature = { type: 'signature_delta', signature: 'signed' };
  const use = { type: 'tool_use', id: 'toolu_1', name: 'read_file', input: {} };
  return [
    { type: 'message_start', message: { id: 'msg_1', role: 'assistant', usage: { input_tokens: 700 } } },
    ...block(0, { type: 'thinking', thinking: '' }, [
      ...pieces('Let me see.', 'thinking_delta', 'thinking'),
      signature,
    ]),
    ...block(1, { type: 'text', text: '' }, pieces(text, 'text_delta', 'text')),
    ...(args ? block(2, use, pieces(args, 'input_json_delta', 'partial_json')) : []),
    { type: 'message_delta', delta: { stop_reason: stop, stop_details: details }, usage: { output_tokens: 30 } },
    { type: 'message_stop' },
  ];
}

export function gptEvents({ text = 'Looking.', args = ARGS, stop, refuses = false } = {}) {
  const item = (output_index, added, deltas, done) => [
    { type: 'response.output_item.added', output_index, item: added },
    ...deltas.map((delta) => ({ ...delta, item_id: added.id, output_index, content_index: 0 })),
    { type: 'response.output_item.done', output_index, item: { ...added, ...done } },
  ];
  const pieces = (whole, type) => halves(whole).map((delta) => ({ type: `response.${type}.delta`, delta }));
  const use = { type: 'function_call', id: 'fc_1', call_id: 'call_1', name: 'read_file', arguments: '' };
  const usage = { input_tokens: 700, output_tokens: 30 };
  return [
    { type: 'response.created', response: { id: 'resp_1', created_at: 1, model: 'gpt' } },
    ...item(0, { type: 'reasoning', id: 'rs_1' }, [], { encrypted_content: 'signed' }),
    ...item(1, { type: 'message', id: 'msg_1' }, pieces(text, refuses ? 'refusal' : 'output_text')),
    ...(args ? item(2, use, pieces(args, 'function_call_arguments'), { arguments: args, status: 'completed' }) : []),
    stop
      ? { type: 'response.incomplete', response: { incomplete_details: { reason: stop }, usage } }
      : { type: 'response.completed', response: { usage } },
  ];
}

export function geminiEvents({ text = 'Looking.', args = ARGS, stop = 'STOP' } = {}) {
  const chunk = (parts, more) => ({ candidates: [{ content: { role: 'model', parts }, ...more }] });
  const use = args && { functionCall: { name: 'read_file', args: JSON.parse(args) }, thoughtSignature: 'signed' };
  const usageMetadata = { promptTokenCount: 700, candidatesTokenCount: 30 };
  return [
    ...halves(text).map((piece) => chunk([{ text: piece }])),
    { ...chunk(use ? [use] : [], { finishReason: stop }), usageMetadata },
  ];
}

/** `thinking` is a list of deltas that come first, and `extra` goes on the call. */
export function chatEvents({ text = 'Looking.', args = ARGS, stop = 'tool_calls', thinking = [], extra } = {}) {
  const chunk = (delta, finish_reason = null) => ({ choices: [{ index: 0, delta, finish_reason }] });
  const use = { index: 0, id: 'call_1', type: 'function', function: { name: 'read_file', arguments: '' }, ...extra };
  const calls = args ? [use, ...halves(args).map((piece) => ({ index: 0, function: { arguments: piece } }))] : [];
  return [
    ...thinking.map((delta) => chunk(delta)),
    ...halves(text).map((content) => chunk({ content })),
    ...calls.map((call) => chunk({ tool_calls: [call] })),
    chunk({}, stop),
    { choices: [], usage: { prompt_tokens: 700, completion_tokens: 30 } },
    '[DONE]',
  ];
}

export function converseEvents({ text = 'Looking.', args = ARGS, stop = 'tool_use' } = {}) {
  const block = (contentBlockIndex, deltas) => [
    ...deltas.map((delta) => ['contentBlockDelta', { contentBlockIndex, delta }]),
    ['contentBlockStop', { contentBlockIndex }],
  ];
  return [
    ['messageStart', { role: 'assistant' }],
    ...block(0, [{ reasoningContent: { text: 'Let me see.' } }, { reasoningContent: { signature: 'signed' } }]),
    ...block(1, [{ text }]),
    ['contentBlockStart', { contentBlockIndex: 2, start: { toolUse: { toolUseId: 'use_1', name: 'read_file' } } }],
    ...block(2, [{ toolUse: { input: args } }]),
    ['messageStop', { stopReason: stop }],
    ['metadata', { usage: { inputTokens: 700, outputTokens: 30, totalTokens: 730 } }],
  ];
}

export const serverSent = (event) => `data: ${typeof event === 'string' ? event : JSON.stringify(event)}\n\n`;

export const SSE = { 'content-type': 'text/event-stream' };

export const streaming = (events) =>
  serve((response) => response.writeHead(200, SSE).end(events.map(serverSent).join('')));

/** One message of AWS's binary event stream. */
function awsMessage([type, payload]) {
  const kind = type.endsWith('Exception') ? 'exception' : 'event';
  const headers = Buffer.concat(
    Object.entries({ ':message-type': kind, [`:${kind}-type`]: type }).map(([name, value]) =>
      Buffer.from([name.length, ...Buffer.from(name), 7, 0, value.length, ...Buffer.from(value)]),
    ),
  );
  const body = Buffer.from(JSON.stringify(payload));
  const number = (value) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
  const checked = (...parts) => Buffer.concat([...parts, number(crc32(Buffer.concat(parts)))]);
  return checked(checked(number(16 + headers.length + body.length), number(headers.length)), headers, body);
}

export const awsStreaming = (events) =>
  serve((response) => {
    response.writeHead(200, { 'content-type': 'application/vnd.amazon.eventstream' });
    response.end(Buffer.concat(events.map(awsMessage)));
  });

/** Bedrock wraps each of Anthropic's events in one of its own. */
export const asAwsChunks = (events) =>
  events.map((event) => ['chunk', { bytes: Buffer.from(JSON.stringify(event)).toString('base64') }]);
