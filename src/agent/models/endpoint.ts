import { fillVariables } from '../../config/fill-variables.ts';
import type { Config } from '../../config/schema.ts';
import type { ModelOptions } from '../../config/sections/models.ts';
import type { Env, VariableName } from '../../config/variables.ts';
import { messageOf } from '../../domain/errors.ts';
import type { ProviderName } from '../../domain/model-providers.ts';
import { chooseFallbackModel, chooseModel, type ModelName, parseModel } from './choose-model.ts';
import { ModelError } from './model-error.ts';
import { PROVIDERS, type Protocol } from './providers.ts';

/** The part of Settings that models need. */
export interface ModelSettings {
  config: Pick<Config, 'model' | 'fallbackModel'> & Partial<Pick<Config, 'models'>>;
  env: Env;
}

/** Where a model is reached, with the variables to name when that fails. */
export interface Endpoint extends ModelName {
  model: string;
  protocol: Protocol;
  url: string;
  urlVariable: VariableName;
  key: string | undefined;
  keyVariable: VariableName;
  /** Its entry under `models` in the config. */
  options: ModelOptions;
  headers: Record<string, string>;
}

type Candidates = [VariableName, ...VariableName[]];

/** Throws a ModelError if the model's key or URL is missing or malformed. Sends nothing. */
export function endpointOf(settings: ModelSettings, model: string): Endpoint {
  const { env } = settings;
  const name = parseModel(model);
  const { needsKey, keyVariables, defaultUrl, protocol } = PROVIDERS[name.provider];

  const keyVariable = keyVariables.find((variable) => env[variable]) ?? keyVariables[0];
  const key = env[keyVariable]?.trim();
  if (needsKey && !key) throw new ModelError('auth', `${model} needs a key: set ${keyVariable}.`);
  if (key && /[^ -~]/.test(key)) {
    throw new ModelError('auth', `${keyVariable} holds characters that no key has: copy the key again.`);
  }

  const candidates = urlVariables(settings, model, name.provider);
  const urlVariable = candidates.find((variable) => env[variable]) ?? candidates[0];
  const written = env[urlVariable] ?? defaultUrl(env);
  if (!written) throw new ModelError('rejected', `${model} needs the URL of its server: set ${urlVariable}.`);
  const url = baseUrl(written, name.provider);
  if (!url) {
    const remedy = 'write it like http://localhost:11434/v1, with no password or query';
    throw new ModelError('rejected', `${urlVariable} is not a base URL: ${remedy}.`);
  }
  const options = settings.config.models?.[model] ?? {};
  const workspace = name.provider === 'anthropic' && env.ANTHROPIC_WORKSPACE_ID;
  const headers = fillHeaders(
    { ...(workspace && { 'anthropic-workspace-id': workspace }), ...options.headers },
    env,
    model,
  );
  return { ...name, model, protocol: protocol(name.id), url, urlVariable, key, keyVariable, options, headers };
}

function fillHeaders(written: Record<string, string>, env: Env, model: string): Record<string, string> {
  const entries = Object.entries(written).map(([name, template]) => {
    const refusal = (why: string): ModelError =>
      new ModelError('auth', `The header ${name} of ${model} cannot be sent: ${why}.`);
    let value: string;
    try {
      value = fillVariables(template, env).trim();
    } catch (error) {
      throw refusal(messageOf(error));
    }
    if (/[^ -~]/.test(value)) throw refusal('write its value on one line, in ASCII');
    return [name.toLowerCase(), value];
  });
  return Object.fromEntries(entries);
}

/** In order of precedence. One provider's URL never serves another, or it would be sent the other's key. */
function urlVariables({ config, env }: ModelSettings, model: string, provider: ProviderName): Candidates {
  const main = chooseModel(config, env);
  const own = PROVIDERS[provider].urlVariable;
  const shared: Candidates = main?.startsWith(`${provider}/`) ? ['WARROOM_MODEL_URL', own] : [own];
  const isFallback = model !== main && model === chooseFallbackModel(config, env);
  return isFallback ? ['WARROOM_FALLBACK_MODEL_URL', ...shared] : shared;
}

/** Accepts a base URL with or without its version, or the full URL of the chat endpoint. Null if it is none of them. */
export function baseUrl(written: string, provider: ProviderName): string | null {
  if (!URL.canParse(written)) return null;
  const url = new URL(written);
  if (!/^https?:$/.test(url.protocol) || url.username || url.password || url.search) return null;
  const path = url.pathname.replace(/\/+$/, '');
  const base = path.replace(/\/(chat\/completions|responses|messages)$/, '');
  // Gateways for OpenAI's protocols put the version anywhere in the path, as in /v1beta/openai.
  const versioned = provider === 'openai' || provider === 'compatible' ? /\/v\d\w*(\/|$)/ : /\/v\d\w*$/;
  if (base !== path || versioned.test(base)) return url.origin + base;
  return url.origin + (provider === 'azure' ? base.replace(/\/openai$/, '') : base) + PROVIDERS[provider].version;
}
