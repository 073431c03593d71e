// Hosts of the Chat Completions protocol each add fields of their own, and refuse a conversation that has lost them.
import type { JSONValue } from 'ai';
import { isRecord } from '../../text/is-record.ts';
import type { CallOptions, CallResult } from './sdk-types.ts';

type Fields = Record<string, unknown>;
type PromptMessage = CallOptions['prompt'][number];

const REASONING_FIELDS = ['reasoning', 'reasoning_content'];
/** What Gemini takes in place of the signature of a call that another model made. */
const UNSIGNED = 'skip_thought_signature_validator';

/** Collects a reply's reasoning as its host wrote it, from the chunks of a stream or from one whole body. */
export class HostReasoning {
  private readonly texts: Record<string, string> = {};
  private readonly details: Fields[] = [];

  add(chunk: unknown): void {
    const [choice] = isRecord(chunk) && Array.isArray(chunk.choices) ? chunk.choices : [];
    const message: unknown = choice?.delta ?? choice?.message;
    if (!isRecord(message)) return;
    for (const field of REASONING_FIELDS) {
      if (typeof message[field] === 'string') this.texts[field] = (this.texts[field] ?? '') + message[field];
    }
    const details = Array.isArray(message.reasoning_details) ? message.reasoning_details.filter(isRecord) : [];
    for (const detail of details) this.addDetail(detail, choice.delta !== undefined);
  }

  /** A stream splits a block's text, and sends its signature last. Encrypted blocks come whole. */
  private addDetail(detail: Fields, isPiece: boolean): void {
    const last = this.details.at(-1);
    const field = { 'reasoning.text': 'text', 'reasoning.summary': 'summary' }[String(detail.type)];
    if (!isPiece || !field || !last || last.type !== detail.type || last.index !== detail.index || last.signature) {
      this.details.push({ ...detail });
      return;
    }
    const joined = `${last[field] ?? ''}${detail[field] ?? ''}`;
    Object.assign(last, Object.fromEntries(Object.entries(detail).filter(([, value]) => value)), { [field]: joined });
  }

  /** The reply, with those fields in place of the SDK's reasoning parts. */
  keptIn(result: CallResult): CallResult {
    const fields = { ...this.texts, ...(this.details.length > 0 && { reasoning_details: this.details }) };
    const content = result.content.filter(({ type }) => type !== 'reasoning');
    if (Object.keys(fields).length === 0) return { ...result, content };
    const providerMetadata = { hostFields: fields as Record<string, JSONValue> };
    return { ...result, content: [{ type: 'reasoning', text: '', providerMetadata }, ...content] };
  }
}

/** Puts reasoning and signatures back where the host had them. */
export function withHostFields(message: PromptMessage, { id, url }: { id: string; url: string }): PromptMessage {
  if (message.role !== 'assistant') return message;
  const calls = message.content.filter((part) => part.type === 'tool-call');
  const signatures = calls.map((call) => call.providerOptions?.compatible?.thoughtSignature);
  if (id.includes('gemini') && /\/(openai|openapi)$/.test(url)) signatures[0] ??= UNSIGNED;
  const content = message.content.map((part) => {
    const thoughtSignature = part.type === 'tool-call' && signatures[calls.indexOf(part)];
    return thoughtSignature ? { ...part, providerOptions: { google: { thoughtSignature } } } : part;
  });
  const fields = content.find((part) => part.providerOptions?.hostFields)?.providerOptions?.hostFields;
  return { ...message, content, providerOptions: { openaiCompatible: fields ?? {} } };
}

/** Gateways that call Claude `anthropic/…`, as OpenRouter does, cache only up to a mark. */
export function markForCache(body: Fields): Fields {
  if (!/^~?anthropic\//.test(String(body.model))) return body;
  const messages = body.messages as { role: string; content: unknown }[];
  const ends = [0, messages.findLastIndex(({ role }) => role === 'assistant') - 1, messages.length - 1];
  const marked = messages.map((message, index) =>
    ends.includes(index) && typeof message.content === 'string'
      ? { ...message, content: [{ type: 'text', text: message.content, cache_control: { type: 'ephemeral' } }] }
      : message,
  );
  return { ...body, messages: marked };
}
