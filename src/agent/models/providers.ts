import type { Env, VariableName } from '../../config/variables.ts';
import type { ProviderName } from '../../domain/model-providers.ts';
import { bedrockUrl, connectBedrock } from './bedrock.ts';
import { cloudName } from './cloud-settings.ts';
import { markForCache } from './compatible.ts';
import { acceptingObjectArguments } from './object-arguments.ts';
import type { Connect, SdkModel } from './sdk-types.ts';
import { connectVertex, vertexUrl } from './vertex.ts';

/** The form of requests and replies, named for its maker. A cloud speaks several. */
export type Protocol = 'anthropic' | 'openai' | 'google' | 'compatible' | 'converse';

export interface Provider {
  /** The first that is set is used. */
  keyVariables: readonly [VariableName, ...VariableName[]];
  needsKey: boolean;
  /** What signs a call that has no key, for errors to name. */
  otherCredentials?: string;
  urlVariable: VariableName;
  defaultUrl(env: Env): string | undefined;
  /** What a base URL's path ends in. */
  version: string;
  /** A provider that has one is chosen by its key alone. */
  defaultModel?: string;
  /** Its name in the price list. Null if the host decides. */
  seller: string | null;
  protocol(id: string): Protocol;
  /** Imports the SDK only when it is used, which keeps start-up quick. */
  connect(id: string, options: Connect, env: Env): Promise<SdkModel>;
}

const isClaude = (id: string): boolean => id.includes('claude');

export const PROVIDERS: Record<ProviderName, Provider> = {
  anthropic: {
    keyVariables: ['ANTHROPIC_API_KEY'],
    needsKey: true,
    urlVariable: 'ANTHROPIC_BASE_URL',
    defaultUrl: () => 'https://api.anthropic.com/v1',
    version: '/v1',
    defaultModel: 'claude-sonnet-5-5',
    seller: 'anthropic',
    protocol: () => 'anthropic',
    connect: async (id, options) => (await import('@ai-sdk/anthropic')).createAnthropic(options)(id),
  },
  openai: {
    keyVariables: ['OPENAI_API_KEY'],
    needsKey: true,
    urlVariable: 'OPENAI_BASE_URL',
    defaultUrl: () => 'https://api.openai.com/v1',
    version: '/v1',
    defaultModel: 'gpt-5.6-terra',
    seller: 'openai',
    protocol: () => 'openai',
    connect: async (id, options) => (await import('@ai-sdk/openai')).createOpenAI(options).responses(id),
  },
  google: {
    keyVariables: ['GEMINI_API_KEY', 'GOOGLE_GENERATIVE_AI_API_KEY'],
    needsKey: true,
    urlVariable: 'GEMINI_BASE_URL',
    defaultUrl: () => 'https://generativelanguage.googleapis.com/v1beta',
    version: '/v1beta',
    defaultModel: 'gemini-3.8-flash',
    seller: 'google',
    protocol: () => 'google',
    connect: async (id, options) => (await import('@ai-sdk/google')).createGoogleGenerativeAI(options)(id),
  },
  compatible: {
    keyVariables: ['COMPATIBLE_API_KEY'],
    needsKey: false,
    urlVariable: 'COMPATIBLE_BASE_URL',
    defaultUrl: () => undefined,
    version: '/v1',
    seller: null,
    protocol: () => 'compatible',
    async connect(id, options) {
      const { createOpenAICompatible } = await import('@ai-sdk/openai-compatible');
      const settings = { name: 'compatible', includeUsage: true, transformRequestBody: markForCache };
      return createOpenAICompatible({ ...settings, ...options, fetch: acceptingObjectArguments(options.fetch) })(id);
    },
  },
  bedrock: {
    keyVariables: ['AWS_BEARER_TOKEN_BEDROCK'],
    needsKey: false,
    otherCredentials: 'your AWS credentials',
    urlVariable: 'AWS_ENDPOINT_URL_BEDROCK_RUNTIME',
    defaultUrl: bedrockUrl,
    version: '',
    seller: 'aws',
    protocol: (id) => (isClaude(id) ? 'anthropic' : 'converse'),
    connect: (id, options, env) => connectBedrock(id, isClaude(id), options, env),
  },
  vertex: {
    keyVariables: ['GOOGLE_VERTEX_API_KEY'],
    needsKey: false,
    otherCredentials: 'your Google Cloud credentials',
    urlVariable: 'GOOGLE_VERTEX_BASE_URL',
    defaultUrl: vertexUrl,
    version: '/v1',
    seller: 'google',
    protocol: (id) => (isClaude(id) ? 'anthropic' : 'google'),
    connect: (id, options, env) => connectVertex(id, isClaude(id), options, env),
  },
  azure: {
    keyVariables: ['AZURE_OPENAI_API_KEY', 'AZURE_API_KEY'],
    needsKey: true,
    urlVariable: 'AZURE_OPENAI_ENDPOINT',
    defaultUrl: (env) =>
      env.AZURE_RESOURCE_NAME && `https://${cloudName(env, ['AZURE_RESOURCE_NAME'])}.openai.azure.com`,
    version: '/openai/v1',
    seller: 'azure',
    protocol: () => 'openai',
    connect: async (id, options) => (await import('@ai-sdk/azure')).createAzure(options).responses(id),
  },
};
