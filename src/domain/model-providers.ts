export const PROVIDER_NAMES = ['anthropic', 'openai', 'google', 'compatible'] as const;
export type ProviderName = (typeof PROVIDER_NAMES)[number];
