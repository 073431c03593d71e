import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { EntryReader } from '../../../../src/agent/tools/logs/entry-reader.ts';
import { fillArguments } from '../../../../src/agent/tools/logs/log-command.ts';
import { PatternCounter, templateOf } from '../../../../src/agent/tools/logs/patterns.ts';
import { findTimestamp, parseTime } from '../../../../src/agent/tools/logs/timestamps.ts';

const NOW = Date.parse('2026-03-02T00:00:00Z');
const TIME = Date.parse('2026-03-01T10:00:00Z');

function entries(text) {
  const found = [];
  const reader = new EntryReader(NOW, (entry) => found.push(entry));
  for (const line of text.split('\n')) reader.push(line);
  reader.end();
  return found;
}

describe('times', () => {
  test.each([
    '2026-03-01T10:00:00.000000123Z up',
    '2026-03-01T15:30:00+05:30 up',
    '[2026-03-01 10:00:00,000] up',
    '2026/03/01 10:00:00 up',
    '2026-03-01 10:00:00.000 UTC up',
    '[01/Mar/2026:02:00:00 -0800] up',
    'Mar  1 10:00:00 up',
    '[Sun Mar 01 10:00:00.000 2026] up',
    '1772359200.000 up',
    '1772359200000 up',
  ])('reads %s', (line) => {
    expect(findTimestamp(line, NOW)).toEqual({ time: TIME, rest: 'up' });
  });

  test('a date with no year is never in the future', () => {
    expect(findTimestamp('Dec 31 23:00:00 up', NOW).time).toBe(Date.parse('2025-12-31T23:00:00Z'));
  });

  test('reads the times that a model writes', () => {
    for (const text of ['14h', '840 minutes ago', '2026-03-01 10:00', '2026-03-01T11:00+01:00']) {
      expect(parseTime(text, NOW)).toBe(TIME);
    }
    expect(parseTime('2026-03-02', 0)).toBe(NOW);
    for (const text of ['soon', '2026-13-01', '2026-03-01T10:00:00Z --all']) expect(parseTime(text, NOW)).toBeNull();
  });

  test('any ISO time comes back as it was', () => {
    const date = fc.date({ min: new Date(0), max: new Date('2100-01-01'), noInvalidDate: true });
    fc.assert(fc.property(date, (when) => findTimestamp(`${when.toISOString()} up`, NOW).time === when.getTime()));
  });
});

describe('entries', () => {
  test.each([
    [
      'pino',
      `{"level":50,"time":${TIME},"msg":"failed","err":{"stack":"TypeError: x\\n    at f"}}`,
      'failed ⏎ TypeError: x',
    ],
    ['kubectl', '2026-03-01T10:00:00Z {"level":"error","msg":"failed","status":502}', 'failed status=502'],
    [
      'gcloud',
      JSON.stringify([{ timestamp: new Date(TIME), severity: 'ERROR', jsonPayload: { message: 'failed' } }], null, 2),
      'failed',
    ],
    ['klog', 'E0301 10:00:00.000000 1 sync.go:12] failed', 'E <*> <*>] failed'],
    ['logfmt', 'time=2026-03-01T10:00:00Z level=error took=12ms', 'time= level=error took=<*>'],
    [
      'nginx',
      '10.0.0.1 - - [01/Mar/2026:10:00:00 +0000] "GET /v2/cart/17?a=b HTTP/1.1" 500 12',
      '<*> - - "GET /v2/cart/<*>?<*> HTTP/<*>" 500 <*>',
    ],
    ['coloured', '2026-03-01T10:00:00Z \x1b[31mERROR\x1b[0m failed\r', 'ERROR failed'],
    [
      'Java',
      '2026-03-01 10:00:00 ERROR failed\na.BException: x\n\tat a.B.c(B.java:1)\nCaused by: a.CException: 7\n\t... 3 more',
      'ERROR failed ⏎ Caused by: a.CException: <*>',
    ],
    [
      'Python',
      '2026-03-01 10:00:00 failed\nTraceback (most recent call last):\n  File "a.py", line 1\nKeyError: \'sku\'',
      "failed ⏎ KeyError: 'sku'",
    ],
  ])('reads an error from %s', (_, text, template) => {
    const found = entries(text);
    expect(found).toMatchObject([{ time: TIME, level: 'error' }]);
    expect(templateOf(found[0].message)).toBe(template);
  });

  test('a log with no times is still split between its traces', () => {
    const found = entries('listening\nTypeError: x\n    at f (a.js:1:1)\nlistening');
    expect(found.map(({ level }) => level)).toEqual(['info', 'error', 'info']);
  });

  test('no word is lost, whatever surrounds it', () => {
    const line = fc.oneof(
      fc.string(),
      fc.json(),
      fc.constantFrom('{', '}', '  at f', 'Traceback (', '[', 'Mar 99 10:00:00'),
    );
    fc.assert(
      fc.property(fc.array(line), fc.array(line), (before, after) => {
        const found = entries([...before, 'marker', ...after].join('\n'));
        expect(found.some(({ text }) => text.includes('marker'))).toBe(true);
      }),
    );
  });
});

describe('patterns', () => {
  test('ids, numbers and addresses make no difference', () => {
    fc.assert(
      fc.property(fc.uuid(), fc.nat(), fc.ipV4(), (id, number, ip) => {
        expect(templateOf(`order ${id} took ${number}ms from ${ip}`)).toBe('order <*> took <*> from <*>');
      }),
    );
  });

  test('an HTTP status is kept, and an id that looks like one is not', () => {
    expect(templateOf('GET /orders/404 200 in 300 ms')).toBe('GET /orders/<*> 200 in <*> ms');
  });

  test('every entry is counted exactly once', () => {
    const words = fc.tuple(fc.constantFrom(...'abcdefgh'), fc.constantFrom(...'stuvwxyz'));
    fc.assert(
      fc.property(fc.array(words, { size: 'medium' }), (pairs) => {
        const counter = new PatternCounter();
        for (const [who, what] of pairs) counter.add(entries(`user ${who} bought ${what}`)[0]);
        expect(counter.patterns().reduce((sum, { count }) => sum + count, 0)).toBe(pairs.length);
      }),
    );
  });
});

test('a query stays one argument and never becomes an option', () => {
  const text = fc.string({ unit: fc.constantFrom('-', ' ', '@', 'a', '$&', '{since}', ';') });
  fc.assert(
    fc.property(text, (query) => {
      const fill = () => fillArguments(['{query}', '--grep={query}'], { query, since: 'S', until: 'U' });
      if (/^ *[-@]/.test(query)) expect(fill).toThrow('option');
      else expect(fill()).toEqual([query, `--grep=${query}`]);
    }),
  );
});
