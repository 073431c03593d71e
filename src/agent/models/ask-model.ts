import { generateText, jsonSchema, type LanguageModelUsage, type ToolSet } from 'ai';
import {
  MAX_CALLS_PER_ANSWER,
  MAX_MODEL_ANSWER_BYTES,
  MAX_NESTING,
  mebibytes,
  nestsTooDeep,
} from '../../domain/limits.ts';
import type { Message, ModelReply, TokenUsage, ToolSpec } from '../../domain/transcript.ts';
import { fetchAtMost } from '../../text/read-at-most.ts';
import { priceOf } from './catalog.ts';
import { brokenAnswer, classifyFailure, noAnswer } from './classify-failure.ts';
import { type Endpoint, endpointOf, type ModelSettings } from './endpoint.ts';
import { ModelError } from './model-error.ts';
import { providerOptions } from './provider-options.ts';
import { PROVIDERS } from './providers.ts';
import { CACHE_MARK, toPrompt, withCacheMarks } from './to-prompt.ts';

export interface ModelRequest {
  /** `provider/id`. */
  model: string;
  system: string;
  messages: Message[];
  tools: ToolSpec[];
  /** The same for every turn of a conversation, so that they reach the same cache. */
  cacheKey: string;
  /** A call that takes longer has failed, and is worth another try. */
  timeoutSeconds?: number;
  signal?: AbortSignal;
}

// Anthropic requires a limit, and counts it against the context window.
const ANTHROPIC_OUTPUT_TOKENS = 32_000;

/** One model call, never retried. Throws a ModelError, or the signal's reason. */
export async function askModel(settings: ModelSettings, request: ModelRequest): Promise<ModelReply> {
  const endpoint = endpointOf(settings, request.model);
  const { provider, id, url, key } = endpoint;
  const fetch = fetchAtMost(MAX_MODEL_ANSWER_BYTES, () =>
    runaway(endpoint, `over ${mebibytes(MAX_MODEL_ANSWER_BYTES)}`),
  );
  const model = await PROVIDERS[provider].connect(id, { baseURL: url, apiKey: key, fetch });
  // The SDK would print its warnings to stdout, which belongs to --json.
  globalThis.AI_SDK_LOG_WARNINGS = false;
  const timeout = request.timeoutSeconds ? AbortSignal.timeout(request.timeoutSeconds * 1000) : undefined;
  const messages = withCacheMarks(toPrompt(request.messages, endpoint));
  const result = await generateText({
    model,
    system: request.system.trim()
      ? { role: 'system', content: request.system, providerOptions: CACHE_MARK }
      : undefined,
    // Given as `messages`, the whole transcript would pass the SDK's schema again in every turn.
    messages: messages.slice(0, 1),
    prepareStep: () => ({ messages }),
    tools: toToolSet(request.tools, endpoint),
    maxOutputTokens: provider === 'anthropic' ? ANTHROPIC_OUTPUT_TOKENS : undefined,
    providerOptions: providerOptions(endpoint, request.cacheKey),
    headers: endpoint.headers,
    maxRetries: 0,
    abortSignal: AbortSignal.any([request.signal, timeout].filter((signal) => signal !== undefined)),
  }).catch((error: unknown) => {
    request.signal?.throwIfAborted();
    if (error instanceof ModelError) throw error;
    throw timeout?.aborted ? noAnswer(endpoint) : classifyFailure(error, endpoint);
  });
  // Google's SDK takes any JSON object for an empty reply; a real one has a reason or a token count.
  if (result.content.length === 0 && !result.rawFinishReason && !result.usage.inputTokens) throw brokenAnswer(endpoint);
  if (result.toolCalls.length > MAX_CALLS_PER_ANSWER)
    throw runaway(endpoint, `over ${MAX_CALLS_PER_ANSWER} tool calls`);
  if (result.toolCalls.some(({ input }) => nestsTooDeep(input))) {
    throw runaway(endpoint, `arguments nested more than ${MAX_NESTING} levels deep`);
  }
  const native = result.response.messages.find(({ role }) => role === 'assistant')?.content ?? [];
  return {
    model: request.model,
    text: result.text,
    calls: result.toolCalls.map(({ toolCallId, toolName, input }) => ({ id: toolCallId, name: toolName, input })),
    native: JSON.parse(JSON.stringify(native)),
    usage: toUsage(result.usage, endpoint),
  };
}

/** Not worth another try: each would be paid for in full. */
function runaway({ model }: Endpoint, what: string): ModelError {
  return new ModelError('rejected', `${model} answered with ${what}: choose another model, or set a fallback model.`);
}

function toToolSet(tools: ToolSpec[], { provider }: Endpoint): ToolSet {
  // OpenAI's strict mode, its default, makes every optional argument required.
  const strict = provider === 'openai' ? false : undefined;
  return Object.fromEntries(
    tools.map(({ name, description, inputSchema }) => [
      name,
      { description, inputSchema: jsonSchema(inputSchema), strict },
    ]),
  );
}

function toUsage(usage: LanguageModelUsage, endpoint: Endpoint): TokenUsage {
  const { inputTokens: input = 0, outputTokens: output = 0 } = usage;
  const { cacheReadTokens: cacheRead = 0, cacheWriteTokens: cacheWrite = 0 } = usage.inputTokenDetails;
  const costUsd = priceOf(endpoint, { input, output, cacheRead, cacheWrite }) ?? 0;
  return { inputTokens: input, outputTokens: output, cachedTokens: cacheRead, costUsd };
}
