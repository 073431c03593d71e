import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseSettings } from '../../../src/text/settings-file.ts';
import { shellQuote } from '../../../src/text/shell-quote.ts';
import { BoundedOutput } from '../../../src/workspace/sandbox/bounded-output.ts';
import { withoutCredentials } from '../../../src/workspace/sandbox/registries.ts';

const word = fc.stringMatching(/^[a-z][a-z0-9-]{0,8}$/);

it('bounded output is the same however it was chunked: whole if it fits, else both ends', () => {
  fc.assert(
    fc.property(fc.array(fc.string({ maxLength: 40 })), fc.integer({ min: 1, max: 30 }), (chunks, third) => {
      const output = new BoundedOutput(3 * third);
      for (const chunk of chunks) output.add(Buffer.from(chunk));
      const all = chunks.join('');
      const omitted = all.length - 3 * third;
      const ends = `${all.slice(0, third)}\n[… ${omitted} bytes left out …]\n${all.slice(-2 * third)}`;
      expect(output.toString()).toBe(omitted > 0 ? ends : all);
    }),
  );
});

it('a quoted word reaches the program unchanged', () => {
  const unit = fc.constantFrom(...'\'"\\$`!*?;&|<>(){}~# \n\taé');
  fc.assert(
    fc.property(fc.array(fc.string({ unit }), { minLength: 1 }), (words) => {
      const printed = execFileSync('sh', ['-c', `printf '%s\\0' ${shellQuote(...words)}`]).toString();
      expect(printed.split('\0').slice(0, -1)).toEqual(words);
    }),
  );
});

it('a list of registry URLs keeps its places and loses its credentials', () => {
  const entry = fc.record({ host: word, path: word, password: fc.stringMatching(/^[\w@:%!+=,-]{1,12}$/) });
  fc.assert(
    fc.property(fc.array(entry), fc.constantFrom(' ', ',', '|'), (entries, separator) => {
      const secret = entries.map(({ host, path, password }) => `https://me:${password}@${host}/@${path}?token=t`);
      expect(withoutCredentials(secret.join(separator))).toBe(
        entries.map(({ host, path }) => `https://${host}/@${path}`).join(separator),
      );
    }),
  );
});

it('a setting is read back whatever its spacing, quotes and comments', () => {
  const style = [fc.constantFrom('', ' ', '\t'), fc.constantFrom('', '"', "'"), fc.constantFrom('\n', '\r\n')];
  fc.assert(
    fc.property(word, word, word, ...style, (section, key, host, gap, quote, end) => {
      const lines = [
        `; ${key}=old`,
        `[${section}]`,
        `${gap}${key}${gap}=${gap}${quote}https://${host}/?a=b${quote} # why`,
      ];
      expect([...parseSettings(lines.join(end))]).toEqual([[`${section}.${key}`, `https://${host}/?a=b`]]);
    }),
  );
});
