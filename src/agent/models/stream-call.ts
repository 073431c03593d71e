import { APICallError, InvalidResponseDataError } from 'ai';
import { MAX_MODEL_ANSWER_BYTES, mebibytes } from '../../domain/limits.ts';
import { isRecord } from '../../text/is-record.ts';
import { brokenAnswer, errorInAnswer, runaway } from './classify-failure.ts';
import { HostReasoning, withHostFields } from './compatible.ts';
import type { Connection } from './connection.ts';
import type { Endpoint } from './endpoint.ts';
import { errorWords, parseJson } from './error-body.ts';
import type { CallOptions, CallResult, SdkModel, StreamPart } from './sdk-types.ts';

type Written = Extract<CallResult['content'][number], { type: 'text' | 'reasoning' }>;

/** One call that streams, and gives its reply whole. */
export class StreamedCall {
  /** How much of the reply has arrived, reasoning and arguments included. */
  characters = 0;

  /** Whether the server reported an error in the place of a reply. */
  private reportedError = false;
  /** Azure's SDK drops the words of a refusal. */
  private refusal = '';
  private readonly content: CallResult['content'] = [];
  private readonly open = new Map<string, Written>();
  private readonly reasoning = new HostReasoning();

  constructor(
    private readonly endpoint: Endpoint,
    private readonly connection: Connection,
  ) {}

  /** Of a call that has failed: whether the model may have begun to work on it. */
  get mayBeCharged(): boolean {
    const { stage, signal } = this.connection;
    if (stage === 'sent') return signal.aborted;
    return stage === 'accepted' && (this.characters > 0 || !this.reportedError);
  }

  async run(model: SdkModel, options: CallOptions): Promise<CallResult> {
    if (this.endpoint.protocol !== 'compatible') return this.receive(model, options);
    const prompt = options.prompt.map((message) => withHostFields(message, this.endpoint));
    return this.reasoning.keptIn(await this.receive(model, { ...options, prompt }));
  }

  private async receive(model: SdkModel, options: CallOptions): Promise<CallResult> {
    let stream: ReadableStream<StreamPart>;
    try {
      ({ stream } = await model.doStream({ ...options, includeRawChunks: true }));
    } catch (error) {
      if (!APICallError.isInstance(error) || (error.statusCode ?? 0) < 400) throw error;
      this.reportedError = this.connection.stage === 'accepted';
      if (this.reportedError || !refusesToStream(error)) throw error;
      return this.whole(model, options);
    }
    return this.connection.wholeBody === null ? this.collect(stream) : this.whole(model, options);
  }

  private async whole(model: SdkModel, options: CallOptions): Promise<CallResult> {
    this.connection.expectWholeBody();
    try {
      const result = await model.doGenerate(options);
      this.characters = JSON.stringify(result.content).length;
      return result;
    } finally {
      // An error that stands in the body says more than the SDK's failure to find a reply there.
      this.inspect(parseJson(this.connection.wholeBody ?? ''));
    }
  }

  private async collect(stream: ReadableStream<StreamPart>): Promise<CallResult> {
    let finish: Extract<StreamPart, { type: 'finish' }> | undefined;
    let failure: unknown;
    for await (const part of stream) {
      if (part.type === 'finish') finish = part;
      else if (part.type === 'error') failure ??= part.error;
      else this.add(part);
    }
    // Some servers close a stream properly, yet give no finish reason.
    if (finish && this.connection.saidDone && InvalidResponseDataError.isInstance(failure) && !failure.data) {
      return { ...finish, finishReason: { unified: 'stop', raw: undefined }, content: this.content, warnings: [] };
    }
    if (failure) throw failure;
    if (!finish || (finish.finishReason.unified === 'other' && !finish.finishReason.raw)) {
      throw brokenAnswer(this.endpoint);
    }
    if (this.refusal && finish.finishReason.unified === 'stop') {
      const finishReason = { unified: 'content-filter', raw: undefined } as const;
      return { ...finish, finishReason, content: [{ type: 'text', text: this.refusal }], warnings: [] };
    }
    return { ...finish, content: this.content, warnings: [] };
  }

  private add(part: StreamPart): void {
    if (part.type === 'raw') this.inspect(part.rawValue);
    if (part.type === 'tool-call') this.content.push(part);
    if ('delta' in part) this.characters += part.delta.length;
    if (this.characters > MAX_MODEL_ANSWER_BYTES) {
      throw runaway(this.endpoint, `over ${mebibytes(MAX_MODEL_ANSWER_BYTES)}`);
    }

    const [type, event] = part.type.split('-');
    if ((type !== 'text' && type !== 'reasoning') || !('id' in part)) return;
    const key = `${type} ${part.id}`;
    const begun = event === 'start' ? undefined : this.open.get(key);
    const written = begun ?? ({ type, text: '' } as Written);
    if (!begun) {
      this.open.set(key, written);
      this.content.push(written);
    }
    if ('delta' in part) written.text += part.delta;
    if ('providerMetadata' in part && part.providerMetadata) written.providerMetadata = part.providerMetadata;
  }

  /** Takes from a chunk or a body what the SDK would lose. */
  private inspect(raw: unknown): void {
    const error = errorInAnswer(raw, this.endpoint);
    this.reportedError ||= error !== null;
    if (error) throw error;
    if (this.endpoint.protocol === 'compatible') this.reasoning.add(raw);
    if (isRecord(raw) && raw.type === 'response.refusal.delta') this.refusal += raw.delta;
  }
}

/** Older servers cannot stream tool calls, and some accounts may not stream at all. */
function refusesToStream({ statusCode = 0, responseBody = '' }: APICallError): boolean {
  const words = errorWords(parseJson(responseBody)) ?? responseBody;
  return [400, 403, 422, 500, 501].includes(statusCode) && /\bstream(ing|_options)?\b|WithResponseStream/i.test(words);
}
