import { createHash } from 'node:crypto';
import type { JSONValue } from 'ai';
import type { Message } from '../../domain/transcript.ts';
import type { Endpoint } from './endpoint.ts';

type ProviderOptions = Record<string, Record<string, JSONValue | undefined>>;

/** What a call says in its provider's own terms. */
export function providerOptions(
  { model, protocol, options }: Endpoint,
  cacheKey: string,
  messages: Message[],
): ProviderOptions {
  const effort = options.reasoningEffort;
  const atLeastLow = effort === 'none' || effort === 'minimal' ? 'low' : effort;
  switch (protocol) {
    case 'anthropic':
      // With `toolStreaming` arguments arrive unchecked, and gateways refuse the field that asks for it.
      return { anthropic: { effort: atLeastLow, toolStreaming: false } };
    case 'converse':
      return atLeastLow ? { bedrock: { reasoningConfig: { maxReasoningEffort: atLeastLow } } } : {};
    case 'openai': {
      // The SDK knows a reasoning model by its id, which a deployment's name hides.
      const forceReasoning = effort !== undefined || hasReasoned(model, messages) || undefined;
      // With `store: false` reasoning comes back in the reply, so a transcript needs nothing kept at OpenAI.
      const openai = { store: false, promptCacheKey: fit(cacheKey), reasoningEffort: effort, forceReasoning };
      return { openai, azure: openai };
    }
    case 'google': {
      const thinkingLevel = effort === 'none' ? 'minimal' : effort === 'max' || effort === 'xhigh' ? 'high' : effort;
      return thinkingLevel ? { google: { thinkingConfig: { thinkingLevel } } } : {};
    }
    case 'compatible':
      return { compatible: { reasoningEffort: effort } };
  }
}

function hasReasoned(model: string, messages: Message[]): boolean {
  const own = messages.flatMap((message) =>
    message.role === 'assistant' && message.reply.model === model ? [message.reply] : [],
  );
  return own.some(({ native }) => Array.isArray(native) && native.some(({ type }) => type === 'reasoning'));
}

/** OpenAI takes at most 64 characters. */
function fit(cacheKey: string): string {
  return cacheKey.length <= 64 ? cacheKey : createHash('sha256').update(cacheKey).digest('hex');
}
