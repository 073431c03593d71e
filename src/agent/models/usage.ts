import { total } from '../../domain/budget.ts';
import type { Message, TokenUsage, ToolSpec } from '../../domain/transcript.ts';
import { priceOf, type TokenCounts } from './catalog.ts';
import type { Endpoint } from './endpoint.ts';
import type { CallResult } from './sdk-types.ts';

const CHARACTERS_PER_TOKEN = 4;

const tokensIn = (characters: number): number => Math.ceil(characters / CHARACTERS_PER_TOKEN);

function priced(tokens: TokenCounts, endpoint: Endpoint): TokenUsage {
  const { input, output, cacheRead } = tokens;
  const price = priceOf(endpoint, tokens);
  const cost = { costUsd: price ?? 0, unpricedTokens: price === null ? input + output : 0 };
  return { inputTokens: input, outputTokens: output, cachedTokens: cacheRead, ...cost };
}

/** Undefined from a server that does not count. */
export function reportedUsage({ usage }: CallResult, endpoint: Endpoint): TokenUsage | undefined {
  const { total: input, cacheRead = 0, cacheWrite = 0 } = usage.inputTokens;
  if (input === undefined) return undefined;
  return priced({ input, output: usage.outputTokens.total ?? 0, cacheRead, cacheWrite }, endpoint);
}

function lengthOf(message: Message): number {
  if (message.role === 'assistant') return message.reply.text.length + JSON.stringify(message.reply.calls).length;
  return (message.role === 'user' ? message.text : message.result.text).length;
}

/** Of a call that its provider has not counted. What the last call sent is taken to be cached. */
export function estimatedUsage(
  { system, tools, messages }: { system: string; tools: ToolSpec[]; messages: Message[] },
  charactersReceived: number,
  endpoint: Endpoint,
): TokenUsage {
  const input = tokensIn(system.length + JSON.stringify(tools).length + total(messages, lengthOf));
  const last = messages.findLast((message) => message.role === 'assistant')?.reply;
  const cacheRead = last?.model === endpoint.model ? Math.min(input, last.usage.inputTokens) : 0;
  return priced({ input, output: tokensIn(charactersReceived), cacheRead, cacheWrite: 0 }, endpoint);
}
