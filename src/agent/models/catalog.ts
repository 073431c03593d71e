import { calcPrice } from '@pydantic/genai-prices';
import { parseModel } from './choose-model.ts';
import type { Endpoint, ModelSettings } from './endpoint.ts';
import { PROVIDERS, type Protocol } from './providers.ts';

export interface TokenCounts {
  /** Those read from and written to the cache included. */
  input: number;
  output: number;
  cacheRead: number;
  cacheWrite: number;
}

// For models newer than the price list. Too small only makes an agent submit early; too large loses its last turn.
const ASSUMED_WINDOWS: Record<Protocol, number> = {
  anthropic: 200_000,
  openai: 128_000,
  google: 1_000_000,
  compatible: 128_000,
  converse: 128_000,
};

/** How many tokens the model can hold. */
export function contextWindow({ config }: Pick<ModelSettings, 'config'>, model: string): number {
  const configured = config.models?.[model]?.contextWindow;
  if (configured) return configured;
  const { provider, id } = parseModel(model);
  const { seller, protocol } = PROVIDERS[provider];
  const listed = seller ? calcPrice({}, id, { providerId: seller }) : null;
  return listed?.model.context_window ?? ASSUMED_WINDOWS[protocol(id)];
}

/** Dollars at the configured price, else the list price, else null. A `compatible` model is listed by its host. */
export function priceOf(
  { model, url, options }: Pick<Endpoint, 'model' | 'url' | 'options'>,
  tokens: TokenCounts,
): number | null {
  const { provider, id } = parseModel(model);
  const usage = {
    // Some servers count cached tokens apart, and the price list refuses a part that exceeds its whole.
    input_tokens: Math.max(tokens.input, tokens.cacheRead + tokens.cacheWrite),
    output_tokens: tokens.output,
    cache_read_tokens: tokens.cacheRead,
    cache_write_tokens: tokens.cacheWrite,
  };
  if (options.price) {
    const { input, output, cacheRead = input, cacheWrite = input } = options.price;
    const uncached = usage.input_tokens - tokens.cacheRead - tokens.cacheWrite;
    return (
      (uncached * input + tokens.cacheRead * cacheRead + tokens.cacheWrite * cacheWrite + tokens.output * output) / 1e6
    );
  }
  const { seller } = PROVIDERS[provider];
  return calcPrice(usage, id, seller ? { providerId: seller } : { providerApiUrl: url })?.total_price ?? null;
}
