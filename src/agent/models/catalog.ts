import { calcPrice } from '@pydantic/genai-prices';
import { parseModel } from './choose-model.ts';
import type { ProviderName } from './providers.ts';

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
export function contextWindow(model: string): number {
  const { provider, id } = parseModel(model);
  const listed = provider === 'compatible' ? null : calcPrice({}, id, { providerId: provider });
  return listed?.model.context_window ?? ASSUMED_WINDOWS[provider];
}

/** List price in dollars, or null if it is unknown. A `compatible` model is priced by the host at `url`. */
export function priceOf(model: string, tokens: TokenCounts, url: string): number | null {
  const { provider, id } = parseModel(model);
  const usage = {
    // Some servers count cached tokens apart, and the price list refuses a part that exceeds its whole.
    input_tokens: Math.max(tokens.input, tokens.cacheRead + tokens.cacheWrite),
    output_tokens: tokens.output,
    cache_read_tokens: tokens.cacheRead,
    cache_write_tokens: tokens.cacheWrite,
  };
  const seller = provider === 'compatible' ? { providerApiUrl: url } : { providerId: provider };
  return calcPrice(usage, id, seller)?.total_price ?? null;
}
