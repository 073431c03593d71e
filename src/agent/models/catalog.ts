import { calcPrice } from '@pydantic/genai-prices';
import type { ProviderName } from '../../domain/model-providers.ts';
import { parseModel } from './choose-model.ts';
import type { Endpoint, ModelSettings } from './endpoint.ts';

export interface TokenCounts {
  /** Those read from and written to the cache included. */
  input: number;
  output: number;
  cacheRead: number;
  cacheWrite: number;
}

// For models newer than the price list. Too small only makes an agent submit early; too large loses its last turn.
const ASSUMED_WINDOWS: Record<ProviderName, number> = {
  anthropic: 200_000,
  openai: 128_000,
  google: 1_000_000,
  compatible: 128_000,
};

/** How many tokens the model can hold. */
export function contextWindow({ config }: Pick<ModelSettings, 'config'>, model: string): number {
  const configured = config.models?.[model]?.contextWindow;
  if (configured) return configured;
  const { provider, id } = parseModel(model);
  const listed = provider === 'compatible' ? null : calcPrice({}, id, { providerId: provider });
  return listed?.model.context_window ?? ASSUMED_WINDOWS[provider];
}

/** In dollars, at the configured price or else the list price, or null if it is unknown. A `compatible` model is priced by the host at `url`. */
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
  const seller = provider === 'compatible' ? { providerApiUrl: url } : { providerId: provider };
  return calcPrice(usage, id, seller)?.total_price ?? null;
}
