import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { queryLogs } from '../../../../src/agent/tools/logs/query-logs.ts';
import { writeFiles } from '../../../support/repo.ts';
import { scratch } from '../../../support/scratch.ts';

const dir = scratch();
const files = [join(dir, 'logs/**/api.log*')];
const at = (hour) => `2020-03-01T${hour}:00:00Z`;
const defaults = { env: process.env, redact: String, now: Date.parse(at(20)), timeoutMs: 60_000 };
const ask = (source, query, options) =>
  queryLogs(
    source,
    { text: '', limit: 15, ...query },
    { ...defaults, signal: new AbortController().signal, ...options },
  );

beforeAll(() => {
  const names = ['ann', 'bob', 'cy', 'di', 'ed', 'flo'];
  const routine = (hour) =>
    Array.from({ length: 3000 }, (_, n) => `${at(hour)} INFO ${names[n % 6]} paid order ${n}\n`);
  const crash = (hour) => `${at(hour)} WARN no price for item ${hour}\n    at total (cart.js:9:1)\n`;
  writeFiles(dir, {
    'logs/old/api.log.1.gz': gzipSync(`${routine(10).join('')}${at(11)} ERROR mail bounced\n`),
    'logs/api.log': routine(13).join('') + crash(14) + crash(15).trimEnd(),
    'broken.log.gz': 'not gzip',
  });
});

test('summarises plain and compressed files, with what is new first', async () => {
  expect(await ask({ files }, { newSince: Date.parse(at(12)) })).toBe(
    `Entries read: 6003 (${at(10)} to ${at(15)}). Matching: 6003, in 3 patterns.
New since ${at(12)}: 1 pattern.

NEW 2× [warn] WARN no price for item <*>
  first ${at(14)}, last ${at(15)}
  example: ${at(15)} WARN no price for item 15
        at total (cart.js:9:1)

1× [error] ERROR mail bounced
  first ${at(11)}, last ${at(11)}
  example: ${at(11)} ERROR mail bounced

6000× [info] INFO <*> paid order <*>
  first ${at(10)}, last ${at(13)}
  example: ${at(13)} INFO flo paid order 2999`,
  );
});

test('filters by words, level and time', async () => {
  expect(await ask({ files }, { text: 'CART.js "no price"' })).toContain('Matching: 2,');
  expect(await ask({ files }, { level: 'warn', until: Date.parse(at(14)) })).toContain('Matching: 2,');
  expect(await ask({ files }, { since: Date.parse(at(16)) })).toContain('times within that span');
  expect(await ask({ files }, { limit: 1 })).toContain('Only the first 1');
});

test('calls nothing new when nothing older was read', async () => {
  const text = await ask({ files }, { since: Date.parse(at(12)), newSince: Date.parse(at(12)) });
  expect(text).toContain('cannot be told');
  expect(text).not.toContain('NEW');
});

test('tells of files that are missing or damaged', async () => {
  await expect(ask({ files: [join(dir, 'none/*.log')] })).rejects.toThrow('No log file matches');
  expect(await ask({ files: [...files, join(dir, 'broken.log.gz')] })).toMatch(
    /6003.*broken.log.gz could not be read/s,
  );
});

test('a command gets the values as arguments, with no shell', async () => {
  const text = await ask({ command: ['printf', '<%s>', '{query}', '--from={since}'] }, { text: 'a; $(echo b) *' });
  expect(text).toContain('example: <a; $(echo b) *><--from=2020-02-29T20:00:00Z>');
});

test('a command that does not take the query is filtered here, on both outputs', async () => {
  const command = ['sh', '-c', 'echo one cart; echo two; echo three cart >&2'];
  expect(await ask({ command }, { text: 'cart' })).toContain('Entries read: 3. Matching: 2,');
});

test('a failing command is an error, and finding nothing is not', async () => {
  await expect(ask({ command: ['sh', '-c', 'echo log in first >&2; exit 1'] })).rejects.toThrow('log in first');
  await expect(ask({ command: [join(dir, 'absent')] })).rejects.toThrow('ENOENT');
  expect(await ask({ command: ['false'] })).toContain('Entries read: 0');
});

test('a command that never ends gives what it had at the time limit, and throws on an abort', async () => {
  const command = ['sh', '-c', 'echo started; sleep 600'];
  expect(await ask({ command }, {}, { timeoutMs: 1000 })).toMatch(/incomplete.*started/s);
  await expect(ask({ command }, {}, { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
});
