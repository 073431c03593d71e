import { expect, test } from 'vitest';
import { z } from 'zod';
import { createRedactor } from '../../src/domain/redact.ts';
import { citedCodePart } from '../../src/incident/investigation/cited-code.ts';
import { houseRulesPart } from '../../src/incident/investigation/house-rules.ts';
import { evidencePart } from '../../src/incident/investigation/task-parts.ts';
import { inputSchemaOf } from '../../src/services/tool.ts';

const redact = createRedactor({});

test('cited code spans a short gap, and leaves out a long one', async () => {
  const mirror = { readFile: async () => Array.from({ length: 300 }, (_, at) => `line ${at + 1}`).join('\n') };
  const citations = [20, 80, 250].map((line) => ({ kind: 'file', path: 'a.js', line, quote: `line ${line}` }));
  const shown = [...(await citedCodePart(mirror, 'base', citations, redact)).matchAll(/^(\d+)\t/gm)].map(([, n]) =>
    Number(n),
  );
  const range = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => from + at);
  expect(shown).toEqual([...range(8, 92), ...range(238, 262)]);
});

test('cited code shows no part of a key that begins above it', async () => {
  const body = Array.from({ length: 25 }, () => 'c2VjcmV0'.repeat(8));
  const [begin, end] = ['BEGIN', 'END'].map((word) => `-----${word} PRIVATE KEY-----`);
  const mirror = { readFile: async () => [begin, ...body, end, 'sign(key)'].join('\n') };
  const citations = [{ kind: 'file', path: 'a.py', line: 28, quote: 'sign(key)' }];
  const part = await citedCodePart(mirror, 'base', citations, redact);
  expect(part).toContain('28\tsign(key)');
  expect(part).not.toContain('c2VjcmV0');
});

test('the start of a changelog shows no part of a token that it ends in', async () => {
  const mirror = {
    entries: async () => [{ mode: '100644', path: 'CHANGELOG.md' }],
    readFile: async () => Buffer.from(`${'. '.repeat(285)}ghp_${'a1'.repeat(18)}`),
  };
  const part = await houseRulesPart(mirror, 'base', [], redact);
  expect(part).toContain('[redacted]');
  expect(part).not.toContain('ghp_');
});

test("a reproduction's file is shown unless it is in the diff", () => {
  const files = ['new.js', 'old.js'].map((path) => ({ path, content: `check ${path}` }));
  const reproduction = { kind: 'command', author: 'model', command: 'node new.js old.js', files };
  const diff = '--- /dev/null\n+++ b/new.js\n+check\n--- a/other.js\n+++ b/other.js\n+check\n';
  expect(evidencePart({ reproduction }, diff).match(/check \w+/g)).toEqual(['check old']);
  expect(evidencePart({ reproduction }).match(/check \w+/g)).toEqual(['check new', 'check old']);
});

test("a tool's schema keeps only the bounds that tell a model something", () => {
  expect(inputSchemaOf(z.object({ line: z.int().min(1), why: z.string().min(1).max(2000) })).properties).toEqual({
    line: { type: 'integer', minimum: 1 },
    why: { type: 'string' },
  });
});
