import { expect, test } from 'vitest';
import { z } from 'zod';
import { citedCodePart } from '../../src/incident/investigation/cited-code.ts';
import { evidencePart } from '../../src/incident/investigation/task-parts.ts';
import { inputSchemaOf } from '../../src/services/tool.ts';

test('cited code spans a short gap, and leaves out a long one', async () => {
  const mirror = { readFile: async () => Array.from({ length: 300 }, (_, at) => `line ${at + 1}`).join('\n') };
  const citations = [20, 80, 250].map((line) => ({ kind: 'file', path: 'a.js', line, quote: `line ${line}` }));
  const shown = [...(await citedCodePart(mirror, 'base', citations)).matchAll(/^(\d+)\t/gm)].map(([, n]) => Number(n));
  const range = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => from + at);
  expect(shown).toEqual([...range(8, 92), ...range(238, 262)]);
});

test("a reproduction's file is shown unless it is in the diff", () => {
  const files = ['new.js', 'old.js'].map((path) => ({ path, content: `check ${path}` }));
  const reproduction = { kind: 'command', author: 'model', command: 'node new.js old.js', files };
  const diff = '--- /dev/null\n+++ b/new.js\n+check\n--- a/other.js\n+++ b/other.js\n+check\n';
  expect(evidencePart({ reproduction }, diff).match(/check \w+/g)).toEqual(['check old']);
  expect(evidencePart({ reproduction }).match(/check \w+/g)).toEqual(['check new', 'check old']);
});

test("a tool's schema keeps only the bounds that were asked for", () => {
  expect(inputSchemaOf(z.object({ line: z.int().min(1) })).properties).toEqual({
    line: { type: 'integer', minimum: 1 },
  });
});
