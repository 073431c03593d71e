/** All of a stream, or null as soon as it turns out longer than `limit` bytes. The rest is never read. */
export async function readAtMost(stream: AsyncIterable<Uint8Array>, limit: number): Promise<Buffer | null> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > limit) return null;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** A `fetch` that reads each answer to its end before it returns, and hangs up on one that is over `limit` bytes. */
export function fetchAtMost(limit: number, tooLarge: () => Error): typeof fetch {
  return async (input, init) => {
    const response = await fetch(input, init);
    if (!response.body) return response;
    const body = await readAtMost(response.body, limit);
    if (!body) throw tooLarge();
    return Object.defineProperty(new Response(new Uint8Array(body), response), 'url', { value: response.url });
  };
}
