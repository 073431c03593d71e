import type { ModelMessage } from 'ai';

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
