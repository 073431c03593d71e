export const PROVIDER_NAMES = ['anthropic', 'openai', 'google', 'compatible', 'bedrock', 'vertex', 'azure'] as const;
export type ProviderName = (typeof PROVIDER_NAMES)[number];
