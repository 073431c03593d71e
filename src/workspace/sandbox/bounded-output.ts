const FIRST_BYTES = 16 * 1024;
const MOST_SPARE = 4;
/** Large buffers are used again: allocating one for each run brings on a full garbage collection every few runs. */
const spare: Buffer[] = [];

/** Collects a stream of any length in fixed memory: its first third and its last two thirds of `limit` bytes. */
export class BoundedOutput {
  private readonly headLimit: number;
  /** Beyond the head, it is written round and round. */
  private buffer: Buffer;
  private position = 0;
  private total = 0;

  constructor(private readonly limit: number) {
    this.headLimit = Math.floor(limit / 3);
    this.buffer = Buffer.allocUnsafe(Math.min(limit, FIRST_BYTES));
  }

  add(chunk: Buffer): void {
    this.total += chunk.length;
    if (this.buffer.length < Math.min(this.total, this.limit)) this.grow();
    for (let done = 0; done < chunk.length; ) {
      if (this.position === this.limit) this.position = this.headLimit;
      const copied = chunk.copy(this.buffer, this.position, done);
      this.position += copied;
      done += copied;
    }
  }

  toString(): string {
    return this.bytes().toString();
  }

  /** Decodes the output and gives up its memory. Nothing may be added afterwards. */
  finish(decode: (bytes: Buffer) => string = String): string {
    const text = decode(this.bytes());
    if (this.buffer.length > FIRST_BYTES && spare.length < MOST_SPARE) spare.push(this.buffer);
    return text;
  }

  private bytes(): Buffer {
    const { buffer, headLimit, position } = this;
    const omitted = this.total - this.limit;
    if (omitted <= 0) return buffer.subarray(0, position);
    const gap = Buffer.from(`\n[… ${omitted} bytes left out …]\n`);
    const tail = [buffer.subarray(position), buffer.subarray(headLimit, position)];
    return Buffer.concat([buffer.subarray(0, headLimit), gap, ...tail]);
  }

  private grow(): void {
    const used = spare.pop();
    const large = used?.length === this.limit ? used : Buffer.allocUnsafe(this.limit);
    this.buffer.copy(large, 0, 0, this.position);
    this.buffer = large;
  }
}

/** Drops the lines on both sides of the gap in a bounded output: half of a secret there would escape redaction. */
export function withoutCutLines(output: string): string {
  if (!output.includes(' bytes left out …]')) return output;
  const lines = output.split('\n');
  const isGap = (line = ''): boolean => /^\[… \d+ bytes left out …\]$/.test(line);
  return lines.filter((_, at) => !isGap(lines[at - 1]) && !isGap(lines[at + 1])).join('\n');
}
