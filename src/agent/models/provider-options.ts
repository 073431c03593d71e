import { createHash } from 'node:crypto';
import type { JSONValue } from 'ai';
import type { Endpoint } from './endpoint.ts';

type ProviderOptions = Record<string, Record<string, JSONValue | undefined>>;

/** What a call says in its provider's own terms. */
export function providerOptions({ provider, options }: Endpoint, cacheKey: string): ProviderOptions {
  const effort = options.reasoningEffort;
  switch (provider) {
    case 'anthropic':
      return { anthropic: { effort: effort === 'none' || effort === 'minimal' ? 'low' : effort } };
    case 'openai':
      // With `store: false` reasoning comes back in the reply, so a transcript needs nothing kept at OpenAI.
      return { openai: { store: false, promptCacheKey: fit(cacheKey), reasoningEffort: effort } };
    case 'google': {
      const thinkingLevel = effort === 'none' ? 'minimal' : effort === 'max' || effort === 'xhigh' ? 'high' : effort;
      return thinkingLevel ? { google: { thinkingConfig: { thinkingLevel } } } : {};
    }
    case 'compatible':
      return { compatible: { reasoningEffort: effort } };
  }
}

/** OpenAI takes at most 64 characters. */
function fit(cacheKey: string): string {
  return cacheKey.length <= 64 ? cacheKey : createHash('sha256').update(cacheKey).digest('hex');
}
