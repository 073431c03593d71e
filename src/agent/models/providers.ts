import type { LanguageModel } from 'ai';
import type { VariableName } from '../../config/variables.ts';
import type { ProviderName } from '../../domain/model-providers.ts';

export interface Provider {
  /** The first that is set is used. */
  keyVariables: readonly [VariableName, ...VariableName[]];
  urlVariable: VariableName;
  /** Null where there is no vendor, and so no default address, default model or need for a key. */
  vendor: { url: string; defaultModel: string } | null;
  /** The path segment that a base URL ends in. */
  version: string;
  /** Imports the SDK only when it is used, which keeps start-up quick. */
  connect(
    id: string,
    options: { baseURL: string; apiKey: string | undefined; fetch: typeof fetch },
  ): Promise<LanguageModel>;
}

export const PROVIDERS: Record<ProviderName, Provider> = {
  anthropic: {
    keyVariables: ['ANTHROPIC_API_KEY'],
    urlVariable: 'ANTHROPIC_BASE_URL',
    vendor: { url: 'https://api.anthropic.com/v1', defaultModel: 'claude-sonnet-5-5' },
    version: 'v1',
    connect: async (id, options) => (await import('@ai-sdk/anthropic')).createAnthropic(options)(id),
  },
  openai: {
    keyVariables: ['OPENAI_API_KEY'],
    urlVariable: 'OPENAI_BASE_URL',
    vendor: { url: 'https://api.openai.com/v1', defaultModel: 'gpt-5.6-terra' },
    version: 'v1',
    connect: async (id, options) => (await import('@ai-sdk/openai')).createOpenAI(options).responses(id),
  },
  google: {
    keyVariables: ['GEMINI_API_KEY', 'GOOGLE_GENERATIVE_AI_API_KEY'],
    urlVariable: 'GEMINI_BASE_URL',
    vendor: { url: 'https://generativelanguage.googleapis.com/v1beta', defaultModel: 'gemini-3.8-flash' },
    version: 'v1beta',
    connect: async (id, options) => (await import('@ai-sdk/google')).createGoogleGenerativeAI(options)(id),
  },
  compatible: {
    keyVariables: ['COMPATIBLE_API_KEY'],
    urlVariable: 'COMPATIBLE_BASE_URL',
    vendor: null,
    version: 'v1',
    connect: async (id, options) =>
      (await import('@ai-sdk/openai-compatible')).createOpenAICompatible({ name: 'compatible', ...options })(id),
  },
};
