import type { AssistantContent, ModelMessage, ToolCallPart, ToolResultPart } from 'ai';
import { imageTypeOf } from '../../domain/image-type.ts';
import type { Message, ModelReply, ToolResult } from '../../domain/transcript.ts';
import { isRecord } from '../../text/is-record.ts';
import type { Endpoint } from './endpoint.ts';

type Target = Pick<Endpoint, 'model' | 'protocol'>;
type AssistantPart = Exclude<AssistantContent, string>[number];
type Answer = Exclude<Message, { role: 'assistant' }>;

/** A reply (none before the first) and all that was said to the model after it. */
interface Turn {
  reply: ModelReply | null;
  answers: Answer[];
}

// Providers refuse empty content.
const NOTHING = '(empty)';
const NOT_RUN: ToolResult = { text: 'This call was not run.', isError: true };

/**
 * The transcript in a form that every provider accepts. A turn's form depends only on the turns before it,
 * so each request repeats the last one exactly, as caches and signed thinking blocks require.
 */
export function toPrompt(messages: Message[], target: Target): ModelMessage[] {
  const usedIds = new Set<string>();
  return turnsOf(messages).flatMap(({ reply, answers }) => [
    ...(reply ? exchange(reply, answers, target, usedIds) : []),
    ...(reply === null && target.protocol === 'anthropic' ? opening(answers) : userMessage(answers)),
  ]);
}

function turnsOf(messages: Message[]): Turn[] {
  const turns: Turn[] = [{ reply: null, answers: [] }];
  for (const message of messages) {
    if (message.role === 'assistant') turns.push({ reply: message.reply, answers: [] });
    else turns.at(-1)?.answers.push(message);
  }
  return turns;
}

function userMessage(answers: Answer[]): ModelMessage[] {
  const texts = answers.flatMap((answer) => (answer.role === 'user' ? [answer.text] : []));
  if (texts.length === 0) return [];
  const images = answers
    .flatMap((answer) => (answer.role === 'user' && answer.images) || [])
    .map((image) => ({ type: 'image' as const, image, mediaType: imageTypeOf(image) }));
  return [{ role: 'user', content: [{ type: 'text', text: sendable(texts.join('\n\n')) }, ...images] }];
}

/** Of several opening messages the first is a preamble that sibling agents share, so its end gets a mark of its own. */
function opening(answers: Answer[]): ModelMessage[] {
  if (answers.length < 2) return userMessage(answers);
  const preamble = userMessage(answers.slice(0, 1)).map((message) => ({ ...message, providerOptions: CACHE_MARK }));
  return [...preamble, ...userMessage(answers.slice(1))];
}

/** The reply, then exactly one result for each of its calls, in their order. */
function exchange(reply: ModelReply, answers: Answer[], target: Target, usedIds: Set<string>): ModelMessage[] {
  const own = reply.model === target.model && Array.isArray(reply.native);
  const parts = own ? (reply.native as AssistantPart[]) : rebuild(reply, usedIds);
  const content = parts
    .filter((part) => part.type !== 'text' || part.text.trim() !== '' || part.providerOptions)
    .map((part) => (part.type === 'tool-call' && !isRecord(part.input) ? { ...part, input: {} } : part));
  if (content.every(({ type }) => type === 'reasoning')) content.push({ type: 'text', text: NOTHING });

  const pending = answers.filter((answer) => answer.role === 'tool');
  const results = content
    .filter((part) => part.type === 'tool-call')
    .map(({ toolCallId, toolName }, index): ToolResultPart => {
      usedIds.add(toolCallId);
      const at = pending.findIndex(({ call }) => call.id === reply.calls[index]?.id);
      const result = at < 0 ? undefined : pending.splice(at, 1)[0]?.result;
      return { type: 'tool-result', toolCallId, toolName, output: toOutput(result ?? NOT_RUN, target) };
    });
  const said: ModelMessage = { role: 'assistant', content };
  return results.length === 0 ? [said] : [said, { role: 'tool', content: results }];
}

/** Another model's reply. Its ids may repeat or hold characters that this provider refuses, so it gets new ones. */
function rebuild({ text, calls }: ModelReply, usedIds: Set<string>): AssistantPart[] {
  const parts = calls.map(({ id, name, input }): ToolCallPart => {
    let toolCallId = id;
    for (let n = usedIds.size; !/^[\w-]{1,40}$/.test(toolCallId) || usedIds.has(toolCallId); n++)
      toolCallId = `call_${n}`;
    usedIds.add(toolCallId);
    return { type: 'tool-call', toolCallId, toolName: name.replace(/[^\w-]/g, '_') || 'unnamed', input };
  });
  return [{ type: 'text', text }, ...parts];
}

function toOutput({ text, isError, images = [] }: ToolResult, { protocol }: Target): ToolResultPart['output'] {
  // Only Anthropic's protocol has a flag for a failed call.
  const value = isError && protocol !== 'anthropic' ? `Error: ${sendable(text)}` : sendable(text);
  const type = isError ? 'error-text' : 'text';
  if (images.length === 0) return { type, value };
  if (protocol === 'compatible' || protocol === 'converse')
    return { type, value: `${value}\n[Images left out: this model is sent text only.]` };
  const pictures = images.map((data) => ({ type: 'image-data' as const, data, mediaType: 'image/png' }));
  return { type: 'content', value: [{ type: 'text', text: value }, ...pictures] };
}

/** Output that was cut inside a surrogate pair is not valid JSON to some providers. */
function sendable(text: string): string {
  return text.trim() === '' ? NOTHING : text.replace(/\p{Surrogate}/gu, '\uFFFD');
}

/** Providers other than Anthropic ignore it. */
export const CACHE_MARK = { anthropic: { cacheControl: { type: 'ephemeral' } } };

/**
 * Marks the end of this request, to write the cache, and the end of the last one, to read it:
 * Anthropic looks only 20 blocks back from a mark, and a turn of parallel calls can be longer.
 */
export function withCacheMarks(messages: ModelMessage[]): ModelMessage[] {
  const ends = [messages.findLastIndex(({ role }) => role === 'assistant') - 1, messages.length - 1];
  return messages.map((message, index) =>
    ends.includes(index) ? { ...message, providerOptions: CACHE_MARK } : message,
  );
}
