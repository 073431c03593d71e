import { generateText, jsonSchema, type ToolSet, wrapLanguageModel } from 'ai';
import { MAX_CALLS_PER_ANSWER, MAX_NESTING, nestsTooDeep } from '../../domain/limits.ts';
import type { Message, ModelReply, TokenUsage, ToolSpec } from '../../domain/transcript.ts';
import { classifyFailure, runaway } from './classify-failure.ts';
import { Connection } from './connection.ts';
import { type Endpoint, endpointOf, type ModelSettings } from './endpoint.ts';
import { providerOptions } from './provider-options.ts';
import { PROVIDERS } from './providers.ts';
import type { CallOptions, CallResult, SdkModel } from './sdk-types.ts';
import { flawOf, withoutCutCall } from './stop-reason.ts';
import { StreamedCall } from './stream-call.ts';
import { CACHE_MARK, toPrompt, withCacheMarks } from './to-prompt.ts';
import { estimatedUsage, reportedUsage } from './usage.ts';

export interface ModelRequest {
  /** `provider/id`. */
  model: string;
  system: string;
  messages: Message[];
  tools: ToolSpec[];
  /** The same for every turn of a conversation, so that they reach the same cache. */
  cacheKey: string;
  /** A call that is silent for longer has failed, and is worth another try. */
  timeoutSeconds?: number;
  signal?: AbortSignal;
  /** Hears what a failed call used, if its provider may charge for it. */
  onLost?: (usage: TokenUsage) => void;
}

// Anthropic requires a limit, and counts it against the context window.
const ANTHROPIC_OUTPUT_TOKENS = 32_000;

/** One model call, never retried. Throws a ModelError, or the signal's reason. */
export async function askModel(settings: ModelSettings, request: ModelRequest): Promise<ModelReply> {
  const endpoint = endpointOf(settings, request.model);
  const { provider, id, url, key } = endpoint;
  const connection = new Connection(endpoint, request.timeoutSeconds, request.signal);
  const call = new StreamedCall(endpoint, connection);
  let usage: TokenUsage | undefined;
  try {
    const options = { baseURL: url, apiKey: key, fetch: connection.fetch };
    const model = await connection.unlessAborted(PROVIDERS[provider].connect(id, options, settings.env));
    let flaw: ModelReply['flaw'];
    const wrapGenerate = async ({ params }: { params: CallOptions }): Promise<CallResult> => {
      const result = await call.run(model, params);
      usage = reportedUsage(result, endpoint);
      flaw = flawOf(result, endpoint);
      return flaw === 'cut' ? withoutCutCall(result) : result;
    };
    const streaming = wrapLanguageModel({ model, middleware: { specificationVersion: 'v3', wrapGenerate } });
    const reply = await generate(streaming, request, endpoint);
    const counted = usage ? { usage } : { usage: estimatedUsage(request, call.characters, endpoint), isEstimate: true };
    return { ...reply, ...counted, ...(flaw && { flaw }) };
  } catch (error) {
    if (usage || call.mayBeCharged) request.onLost?.(usage ?? estimatedUsage(request, call.characters, endpoint));
    connection.signal.throwIfAborted();
    throw classifyFailure(error, endpoint);
  } finally {
    connection.close();
  }
}

async function generate(
  model: SdkModel,
  request: ModelRequest,
  endpoint: Endpoint,
): Promise<Omit<ModelReply, 'usage'>> {
  // The SDK would print its warnings to stdout, which belongs to --json.
  globalThis.AI_SDK_LOG_WARNINGS = false;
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
    maxOutputTokens: endpoint.protocol === 'anthropic' ? ANTHROPIC_OUTPUT_TOKENS : undefined,
    providerOptions: providerOptions(endpoint, request.cacheKey, request.messages),
    headers: endpoint.headers,
    maxRetries: 0,
  });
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
  };
}

function toToolSet(tools: ToolSpec[], { protocol }: Endpoint): ToolSet {
  // OpenAI's strict mode, its default, makes every optional argument required.
  const strict = protocol === 'openai' ? false : undefined;
  return Object.fromEntries(
    tools.map(({ name, description, inputSchema }) => [
      name,
      { description, inputSchema: jsonSchema(inputSchema), strict },
    ]),
  );
}
