import { closest } from '../../config/did-you-mean.ts';
import type { Config } from '../../config/schema.ts';
import type { Env } from '../../config/variables.ts';
import { UsageError } from '../../domain/errors.ts';
import { PROVIDER_NAMES, type ProviderName } from '../../domain/model-providers.ts';
import { PROVIDERS } from './providers.ts';

export interface ModelName {
  provider: ProviderName;
  id: string;
}

const ALIASES = new Map([
  ['sonnet', 'claude-sonnet-5-5'],
  ['opus', 'claude-opus-5-5'],
  ['haiku', 'claude-haiku-5-5'],
]);

/** The model of agents that name none, as `provider/id`; null to work without one. */
export function chooseModel(config: Pick<Config, 'model'>, env: Env): string | null {
  if (env.WARROOM_MODEL) return checked(env.WARROOM_MODEL, 'WARROOM_MODEL');
  if (config.model) return checked(config.model, '`model` in the config');
  for (const name of PROVIDER_NAMES) {
    const { defaultModel, keyVariables } = PROVIDERS[name];
    if (defaultModel && keyVariables.some((variable) => env[variable])) return `${name}/${defaultModel}`;
  }
  return null;
}

/** The fallback of agents that name none, as `provider/id`. */
export function chooseFallbackModel(config: Pick<Config, 'fallbackModel'>, env: Env): string | null {
  if (env.WARROOM_FALLBACK_MODEL) return checked(env.WARROOM_FALLBACK_MODEL, 'WARROOM_FALLBACK_MODEL');
  return config.fallbackModel ? checked(config.fallbackModel, '`fallbackModel` in the config') : null;
}

/** Turns what an agent file says into `provider/id`. Claude's names count only where Claude is the default. */
export function resolveModel(agentModel: string, defaultModel: string): string {
  if (agentModel === 'inherit') return defaultModel;
  const claude = claudeId(agentModel);
  if (!claude) return checked(agentModel, "An agent's model") ?? defaultModel;
  return parseModel(defaultModel).provider === 'anthropic' ? `anthropic/${claude}` : defaultModel;
}

/** Whether `resolveModel` understands this spelling. */
export function isAgentModel(name: string): boolean {
  return name === 'inherit' || claudeId(name) !== undefined || split(name) !== null;
}

/** `source` says where the name came from, for the error. */
export function parseModel(model: string, source = 'The model'): ModelName {
  const name = split(model);
  if (name) return name;
  const guess = guessModel(model);
  const remedy = guess
    ? `did you mean \`${guess}\`?`
    : `write ${PROVIDER_NAMES.map((provider) => `${provider}/ID`).join(', ')} or none.`;
  throw new UsageError(`${source} is \`${model}\`, which is not \`provider/id\`: ${remedy}`);
}

function checked(written: string, source: string): string | null {
  if (written.trim().toLowerCase() === 'none') return null;
  const { provider, id } = parseModel(written.trim(), source);
  return `${provider}/${id}`;
}

function split(model: string): ModelName | null {
  const [, prefix, id] = /^([^/]+)\/(\S+)$/.exec(model) ?? [];
  const provider = PROVIDER_NAMES.find((name) => name === prefix?.toLowerCase());
  return provider && id ? { provider, id } : null;
}

function claudeId(name: string): string | undefined {
  return /^claude-[\w.-]+$/.test(name) ? name : ALIASES.get(name);
}

function guessModel(model: string): string | undefined {
  const [, prefix, id] = /^([^/:]+)[/:](\S+)$/.exec(model) ?? [];
  const provider = prefix && closest(prefix, PROVIDER_NAMES);
  if (provider) return `${provider}/${id}`;
  if (claudeId(model)) return `anthropic/${claudeId(model)}`;
  if (/^gpt-\S+$/.test(model)) return `openai/${model}`;
  return /^gemini-\S+$/.test(model) ? `google/${model}` : undefined;
}
