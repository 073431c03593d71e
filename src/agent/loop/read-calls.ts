import { MAX_CALLS_PER_ANSWER } from '../../domain/limits.ts';
import type { ModelReply, ToolCall, ToolSpec } from '../../domain/transcript.ts';
import { isRecord } from '../../text/is-record.ts';
import { parseLooseJson } from '../../text/loose-json.ts';
import { fitArguments, sameName } from '../tools/fit-arguments.ts';
import { callsInText } from './calls-in-text.ts';

/** The one tool that a name such as `functions.read_file`, `ReadFile` or `search<|channel|>commentary` can mean. */
function toolNamed(written: string, tools: ToolSpec[]): ToolSpec | undefined {
  const names = tools.map(({ name }) => name);
  const bare = written.replace(/<\|.*|\(\)$|:\d+$/s, '').trim();
  const unprefixed = bare.split(/[.:/]/).at(-1) ?? '';
  const served = names.filter((name) => name.startsWith('mcp__') && name.endsWith(`__${unprefixed}`));
  // `mcp__github__search` is a server's tool that the agent lacks, and not our `search`.
  const ours = unprefixed.replace(/^(?:mcp__warroom|functions?|tools?|default_api)_+/, '');
  const name =
    [written, unprefixed, ours].map((one) => sameName(one, names)).find(Boolean) ??
    (served.length === 1 ? served[0] : undefined);
  return tools.find((tool) => tool.name === name);
}

function readCall(call: ToolCall, tools: ToolSpec[]): ToolCall {
  const tool = toolNamed(call.name, tools);
  if (!tool) return call;
  return { id: call.id, name: tool.name, input: fitArguments(call.input, tool.ownSchema ?? tool.inputSchema) };
}

/** The reply goes back as it came, but for a name or arguments that a provider would refuse in a history. */
function sendable(native: unknown, calls: ToolCall[]): unknown {
  if (!Array.isArray(native)) return native;
  const pending = [...calls];
  return native.map((part) => {
    const call = part?.type === 'tool-call' && pending.shift();
    if (!call) return part;
    const toolName = /^[\w-]+$/.test(part.toolName) ? part.toolName : call.name.replace(/[^\w-]/g, '_') || 'unnamed';
    return { ...part, toolName, input: isRecord(part.input) ? part.input : call.input };
  });
}

/** A reply that is nothing but the filled-in form, which is the last of the tools. */
function bareForm(text: string, tools: ToolSpec[]): ReturnType<typeof callsInText> {
  const form = tools.at(-1);
  const input = parseLooseJson(text);
  const required = form?.inputSchema.required;
  if (!form || !isRecord(input) || !Array.isArray(required) || required.length === 0) return null;
  return required.every((name) => name in input) ? { said: '', calls: [{ name: form.name, input }] } : null;
}

/** The reply with each call as its tool takes it, however the model or its server encoded it. */
export function readCalls(reply: ModelReply, tools: ToolSpec[], turn: number): ModelReply {
  if (reply.calls.length > 0) {
    const calls = reply.calls.map((call) => readCall(call, tools));
    return { ...reply, calls, native: sendable(reply.native, calls) };
  }
  if (reply.flaw === 'cut') return reply;
  const written = callsInText(reply.text) ?? bareForm(reply.text, tools);
  if (!written || written.calls.length > MAX_CALLS_PER_ANSWER) return reply;
  if (!written.calls.some(({ name }) => toolNamed(name, tools))) return reply;
  // Mistral takes only ids of nine letters and digits.
  const idOf = (position: number): string => `text${String(turn * MAX_CALLS_PER_ANSWER + position).padStart(5, '0')}`;
  const calls = written.calls.map((call, position) => readCall({ id: idOf(position), ...call }, tools));
  // Without its native parts the reply is rebuilt, so the model sees proper calls in its history.
  return { ...reply, text: written.said, calls, native: null };
}
