import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { print, say } from '../../src/cli/output.ts';
import { createProgram } from '../../src/cli/program.ts';
import { CONTROL, hostileText } from './hostile.ts';

async function written(stream, act) {
  const write = vi.spyOn(process[stream], 'write').mockReturnValue(true);
  await act();
  const text = write.mock.calls.map(([chunk]) => chunk).join('');
  write.mockRestore();
  return text;
}

test('nothing that a command prints holds a control, and its JSON keeps its value', () =>
  fc.assert(
    fc.asyncProperty(hostileText, async (text) => {
      const json = await written('stdout', () => print({ json: true }, { text }, text));
      expect(JSON.parse(json)).toEqual({ text });
      const plain = await written('stdout', () => print({}, null, text));
      expect(json + plain + (await written('stderr', () => say(text)))).not.toMatch(CONTROL);
    }),
  ));

test('a refused argument is echoed without its controls', async () => {
  const parse = () =>
    createProgram(new AbortController().signal).parseAsync(['tickets', '\x1b[2Jwipe'], { from: 'user' });
  expect(await written('stderr', () => parse().catch(() => {}))).toContain("unknown command 'wipe'");
});
