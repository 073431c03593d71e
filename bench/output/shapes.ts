import { randomBytes } from 'node:crypto';

const BYTES = 8_000_000;

function lines(line: (n: number) => string): string {
  const all: string[] = [];
  for (let size = 0; size < BYTES; size += all.at(-1)?.length ?? 0) all.push(`${line(all.length + 1)}\n`);
  return all.join('');
}

const frames = (n: number): string => `\n    at step (/srv/app/node_modules/queue/lib/run.js:${n % 900}:17)`.repeat(8);

/** 8 MB of each kind of output. */
export const SHAPES: Record<string, () => string | Buffer> = {
  'short-lines': () => lines((n) => `row ${n}`),
  'one-line': () => `${'{"sku":"a1b2c3","price":1250},'.repeat(BYTES / 30)}\n`,
  colours: () => lines((n) => `\x1b[32minfo\x1b[0m \x1b[2m12:00:01\x1b[0m served \x1b[36m/items/${n}\x1b[0m in 3 ms`),
  traces: () => lines((n) => `Error: job ${n} will be tried again${frames(n)}`),
  binary: () => Buffer.concat([randomBytes(BYTES), Buffer.from('\n')]),
  'test-log': () =>
    `TAP version 13\n${lines((n) => `ok ${n} - the total of basket ${n} is the sum of its lines`)}1..1\n`,
};
