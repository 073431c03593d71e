import { startStandIn } from './stand-in.ts';

const tokensOf = (value) => Math.ceil(JSON.stringify(value).length / 4);
const refusal = (message, type) => ({ status: 400, body: { error: { code: 400, message, type } } });

export const toolCall = (name, args) => ({
  tool_calls: [{ id: `call_${name}`, type: 'function', function: { name, arguments: JSON.stringify(args) } }],
});

/** What a sound model answers `warroom check`, from what its server lets it see. */
export function soundModel(messages) {
  if (!JSON.stringify(messages).includes('ERROR total')) return toolCall('read_log', { service: 'shop' });
  const ticket = /Ticket \d+/.exec(JSON.stringify(messages))?.[0] ?? 'No ticket';
  return toolCall('submit_finding', { root_cause: `${ticket}: it adds.`, confidence: 'high', evidence: [] });
}

/**
 * A server of the Chat Completions protocol that holds `context` tokens. Beyond them it refuses, as llama.cpp does, or
 * with `drops` forgets the oldest messages, as Ollama does. Like llama.cpp, it has no grammar for a bound of 2,000,
 * and silently leaves out the tools if the model's chat template has none.
 */
export function startLocalServer({
  context = 64_000,
  drops = false,
  counts = true,
  hasTools = true,
  model = soundModel,
} = {}) {
  return startStandIn(({ body, outgoing }) => {
    const { messages, tools, stream } = JSON.parse(body);
    if (/"max(Length|Items)":(?:[2-9]\d{3}|\d{5})/.test(JSON.stringify(tools))) {
      return refusal('Failed to initialize samplers: failed to parse grammar', 'invalid_request_error');
    }
    const size = () => tokensOf([messages, hasTools && tools]);
    if (size() > context && !drops) {
      const message = `request (${size()} tokens) exceeds the available context size (${context} tokens), try increasing it`;
      return refusal(message, 'exceed_context_size_error');
    }
    while (size() > context && messages.length > 2) messages.splice(1, 1);

    const message = { role: 'assistant', ...model(messages) };
    const usage = counts ? { prompt_tokens: Math.min(size(), context), completion_tokens: 20 } : undefined;
    const choice = { index: 0, finish_reason: message.tool_calls ? 'tool_calls' : 'stop' };
    if (!stream) return { body: { choices: [{ ...choice, message }], usage } };
    const delta = { ...message, tool_calls: message.tool_calls?.map((call, index) => ({ index, ...call })) };
    outgoing.writeHead(200, { 'content-type': 'text/event-stream' });
    outgoing.end(`data: ${JSON.stringify({ choices: [{ ...choice, delta }], usage })}\n\ndata: [DONE]\n\n`);
    return 'open';
  });
}
