import type { MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { TokenStore } from '../../store/tokens.ts';

const POLL_MS = 400;

/** Passes `body` on for as long as `holds`, which is asked before each chunk and while the stream is quiet. */
function whileHolds(body: ReadableStream<Uint8Array>, holds: () => Promise<boolean>): ReadableStream<Uint8Array> {
  let timer: NodeJS.Timeout;
  // If the store does not answer, the client connects again and is checked then.
  const mayGoOn = (): Promise<boolean> => holds().catch(() => false);
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    start(stream): void {
      timer = setInterval(() => void mayGoOn().then((may) => may || stream.terminate()), POLL_MS).unref();
    },
    async transform(chunk, stream): Promise<void> {
      if (await mayGoOn()) stream.enqueue(chunk);
      else stream.terminate();
    },
  });
  const stop = (): void => clearInterval(timer);
  body.pipeTo(writable).then(stop, stop);
  return readable;
}

/** Ends what outlasts a token: a stream of events, and an MCP call that waits for a run. */
export function endOnRevocation(tokens: TokenStore): MiddlewareHandler {
  return async (c, next) => {
    await next();
    const tokenId = c.get('caller')?.tokenId;
    if (!tokenId) return;
    const holds = async (): Promise<boolean> => (await tokens.find('id', tokenId)) !== undefined;
    if (c.res.body && c.res.headers.get('content-type')?.startsWith('text/event-stream')) {
      c.res = new Response(whileHolds(c.res.body, holds), c.res);
    } else if (c.req.path === '/mcp' && !(await holds())) {
      throw new HTTPException(401, { message: 'The token was revoked during this call: ask for a new one.' });
    }
  };
}
