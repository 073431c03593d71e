import type { ModelReply } from '../../domain/transcript.ts';
import { isRecord } from '../../text/is-record.ts';
import { brokenAnswer, refusal } from './classify-failure.ts';
import type { Endpoint } from './endpoint.ts';
import type { CallResult } from './sdk-types.ts';

/** Words that gateways pass on from the model's maker, and that the SDK of their protocol does not know. */
const REFUSED = /refusal|content_filter|safety|prohibited|sensitive/i;
const CUT = /^(max_tokens|model_length|model_context_window_exceeded)$/i;
const MALFORMED = /malformed|unexpected_tool_call/i;

/** Why the model stopped, if it had not finished. Throws if it refused, or if what came is no reply. */
export function flawOf(result: CallResult, endpoint: Endpoint): ModelReply['flaw'] {
  const { unified, raw = '' } = result.finishReason;
  if (unified === 'content-filter' || REFUSED.test(raw)) throw refusal(endpoint, groundsOf(result));
  if (unified === 'length' || CUT.test(raw)) return 'cut';
  if (MALFORMED.test(raw)) return 'malformed';
  // Google's SDK takes any JSON object for an empty reply; a real one has a reason or a token count.
  const isEmpty = result.content.length === 0 && !raw && !result.usage.inputTokens.total;
  if (isEmpty || unified === 'error' || raw === 'error') throw brokenAnswer(endpoint);
  return undefined;
}

function groundsOf({ finishReason: { raw }, providerMetadata, content }: CallResult): string {
  const details = providerMetadata?.anthropic?.stopDetails;
  const { category, explanation } = isRecord(details) ? details : ({} as Record<string, unknown>);
  // OpenAI's models refuse in words of their own, and stop as usual.
  const reason = raw === 'stop' ? undefined : raw;
  const words = reason ? explanation : content.findLast((part) => part.type === 'text')?.text;
  return [category ?? reason, words].filter(Boolean).join(': ') || 'no reason given';
}

/** A call that was cut may parse all the same, and would then write half a file. */
export function withoutCutCall(result: CallResult): CallResult {
  const last = result.content.findLast((part) => part.type !== 'text' || part.text.trim() !== '');
  return last?.type === 'tool-call' ? { ...result, content: result.content.filter((part) => part !== last) } : result;
}
