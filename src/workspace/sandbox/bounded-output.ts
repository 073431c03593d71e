/** Collects a stream of any length in fixed memory: its first third and its last two thirds of `limit` bytes. */
export class BoundedOutput {
  private readonly headLimit: number;
  private readonly tailLimit: number;
  private readonly head: Buffer[] = [];
  private tail: Buffer[] = [];
  private tailSize = 0;
  private total = 0;

  constructor(limit: number) {
    this.headLimit = Math.floor(limit / 3);
    this.tailLimit = limit - this.headLimit;
  }

  add(chunk: Buffer): void {
    const room = Math.max(0, this.headLimit - this.total);
    this.total += chunk.length;
    if (room > 0) this.head.push(chunk.subarray(0, room));
    if (chunk.length <= room) return;
    this.tail.push(chunk.subarray(room));
    this.tailSize += chunk.length - room;
    if (this.tailSize > 2 * this.tailLimit) this.trim();
  }

  toString(): string {
    return this.bytes().toString();
  }

  bytes(): Buffer {
    const omitted = this.total - this.headLimit - this.tailLimit;
    if (omitted > 0) this.trim();
    const gap = omitted > 0 ? [Buffer.from(`\n[… ${omitted} bytes left out …]\n`)] : [];
    return Buffer.concat([...this.head, ...gap, ...this.tail]);
  }

  private trim(): void {
    const kept = Buffer.concat(this.tail).subarray(-this.tailLimit);
    this.tail = [kept];
    this.tailSize = kept.length;
  }
}

/** Drops the lines on both sides of the gap in a bounded output: half of a secret there would escape redaction. */
export function withoutCutLines(output: string): string {
  if (!output.includes(' bytes left out …]')) return output;
  const lines = output.split('\n');
  const isGap = (line = ''): boolean => /^\[… \d+ bytes left out …\]$/.test(line);
  return lines.filter((_, at) => !isGap(lines[at - 1]) && !isGap(lines[at + 1])).join('\n');
}
