import { MAX_MODEL_ANSWER_BYTES, MAX_MODEL_STREAM_BYTES, mebibytes } from '../../domain/limits.ts';
import { noAnswer, runaway } from './classify-failure.ts';
import type { Endpoint } from './endpoint.ts';

/** Node's fetch gives up by itself after this much silence. */
const NODE_SILENCE_SECONDS = 300;

/** The HTTP side of one model call. It ends a call that falls silent or has no end, and notes how far it got. */
export class Connection {
  /** Aborts with a ModelError, or with the reason of the caller's signal. */
  readonly signal: AbortSignal;
  /** `sent` until the server answers, with an error status (`failed`) or without (`accepted`). */
  stage: 'idle' | 'sent' | 'accepted' | 'failed' = 'idle';
  /** The answer, if it was one JSON body and no stream. */
  wholeBody: string | null = null;

  private readonly controller = new AbortController();
  private silence: NodeJS.Timeout | undefined;
  private expected: 'stream' | 'whole' = 'stream';
  private isStream = false;
  private tail = '';

  constructor(
    private readonly endpoint: Endpoint,
    private readonly silenceSeconds: number | undefined,
    signal: AbortSignal | undefined,
  ) {
    this.signal = AbortSignal.any(signal ? [signal, this.controller.signal] : [this.controller.signal]);
  }

  /** Whether the stream closed as Chat Completions streams do. */
  get saidDone(): boolean {
    return this.tail.includes('[DONE]');
  }

  /** For work that takes no signal, such as a cloud's sign-in. */
  unlessAborted<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      work.then(resolve, reject);
      this.signal.throwIfAborted();
      this.signal.addEventListener('abort', () => reject(this.signal.reason), { once: true });
    });
  }

  close(): void {
    clearTimeout(this.silence);
    this.controller.abort();
  }

  /** From here on the SDK reads the answer as one body: the one that has come, if one has. */
  expectWholeBody(): void {
    this.expected = 'whole';
  }

  /** Where a stream is expected, a whole body reads as an empty one. */
  readonly fetch: typeof fetch = async (input, init) => {
    if (this.wholeBody !== null) return new Response(this.wholeBody);
    const response = await this.send(input, init);
    const chunks = this.read(response);
    const head: Uint8Array[] = [];
    let first: string | undefined;
    while (first === undefined) {
      const { done, value } = await chunks.next();
      if (done) break;
      head.push(value);
      first = new TextDecoder().decode(value).trimStart()[0];
    }
    // The content type cannot be trusted: small servers leave it out, or give the same for everything.
    if (response.ok && first !== '{') return new Response(this.streamOf(head, chunks), response);
    for await (const chunk of chunks) head.push(chunk);
    const body = new TextDecoder().decode(Buffer.concat(head));
    if (!response.ok) return new Response(body || null, response);
    this.wholeBody = body;
    return new Response(this.expected === 'whole' ? body : '', response);
  };

  private async send(...[input, init]: Parameters<typeof fetch>): Promise<Response> {
    const patient = (this.silenceSeconds ?? 0) > NODE_SILENCE_SECONDS ? await withoutTimeouts() : {};
    const giveUp = (): void => this.controller.abort(noAnswer(this.endpoint));
    if (this.silenceSeconds) this.silence = this.silence?.refresh() ?? setTimeout(giveUp, this.silenceSeconds * 1000);
    this.stage = 'sent';
    const response = await fetch(input, { ...init, ...patient, signal: this.signal });
    this.stage = response.ok ? 'accepted' : 'failed';
    this.silence?.refresh();
    return response;
  }

  private async *read({ body }: Response): AsyncGenerator<Uint8Array, void> {
    let size = 0;
    for await (const chunk of body ?? []) {
      this.silence?.refresh();
      size += chunk.length;
      const limit = this.isStream ? MAX_MODEL_STREAM_BYTES : MAX_MODEL_ANSWER_BYTES;
      if (size > limit) this.controller.abort(runaway(this.endpoint, `over ${mebibytes(limit)}`));
      this.signal.throwIfAborted();
      this.tail = (this.tail + Buffer.from(chunk.subarray(-32)).toString()).slice(-32);
      yield chunk;
    }
  }

  private streamOf(head: Uint8Array[], rest: AsyncGenerator<Uint8Array, void>): ReadableStream<Uint8Array> {
    this.isStream = true;
    return new ReadableStream({
      start: (stream) => stream.enqueue(Buffer.concat(head)),
      async pull(stream) {
        const { done, value } = await rest.next();
        if (done) stream.close();
        else stream.enqueue(value);
      },
    });
  }
}

/** Options for `fetch` that lift its own limits on silence, and keep to the process's proxy. */
async function withoutTimeouts(): Promise<object> {
  const { getGlobalDispatcher } = await import('undici');
  const dispatcher = getGlobalDispatcher();
  const dispatch: typeof dispatcher.dispatch = (options, handler) =>
    dispatcher.dispatch({ ...options, headersTimeout: 0, bodyTimeout: 0 }, handler);
  return { dispatcher: { dispatch } };
}
