import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as discord from '../../../src/chat/connectors/discord/format.ts';
import { plainOf, runsOfPlain, runsOfRich } from '../../../src/chat/connectors/shared/runs.ts';
import { split } from '../../../src/chat/connectors/shared/split.ts';
import * as signal from '../../../src/chat/connectors/signal/messages.ts';
import * as slack from '../../../src/chat/connectors/slack/format.ts';
import * as telegram from '../../../src/chat/connectors/telegram/messages.ts';
import { shownOnDiscord } from '../../support/discord-markdown.ts';
import { pingsOnTelegram } from '../../support/telegram.ts';

const AWKWARD = [
  ...'*_~|`<>[]()#-\\&@ \n\n\t\0\r\ud83d',
  ...['```', '\n```\n', '**', '1. ', '> ', '&lt;', '<!here>', '<@U1>', '@here', '@name', 'word', 'a@b'],
  ...['💥', '👩‍👩‍👧', 'é', 'https://example.com/', 'https://example.com/@name_a*b'],
];
const words = fc.array(fc.constantFrom(...AWKWARD), { maxLength: 40, size: 'max' }).map((pieces) => pieces.join(''));
const span = fc.oneof(words, fc.record({ bold: words }), fc.record({ code: words }));
const rich = fc.array(fc.array(span, { maxLength: 3 }), { maxLength: 3 }).map(runsOfRich);
const fenced = fc.tuple(words, words, words).map((pieces) => runsOfPlain(pieces.join('\n```\n')));
const messages = fc.oneof(rich, fenced);

const visible = (text) => text.replaceAll('\u200b', '');
/** Each character that is not a space, with its style. */
const letters = (runs) =>
  runs.flatMap(({ style, text }) => [...text.replace(/\s/g, '')].map((letter) => style + letter));
const byLength = (most) => ({ most, sizeOf: (runs) => plainOf(runs).length });
const texts = (text, most) => split(runsOfPlain(text), byLength(most)).map(plainOf);

describe('splitting', () => {
  test.each(Object.entries({ slack, telegram, discord, signal }))(
    'for %s every part fits, and nothing changes',
    (_, { LIMIT }) => {
      fc.assert(
        fc.property(messages, fc.integer({ min: 30, max: 200 }), (runs, most) => {
          const parts = split(runs, { ...LIMIT, most });
          expect(letters(parts.flat())).toEqual(letters(runs));
          for (const part of parts) {
            expect(LIMIT.sizeOf(part)).toBeLessThanOrEqual(most);
            expect(plainOf(part)).toMatch(/\S/);
            expect(plainOf(part)).not.toMatch(/\p{Cs}|[\0\r]/u);
          }
        }),
      );
    },
  );

  test('code that fits in a part is never cut', () => {
    fc.assert(
      fc.property(messages, fc.integer({ min: 30, max: 200 }), (runs, most) => {
        const after = split(runs, byLength(most)).flat();
        const fitting = runs.filter(({ style, text }) => style !== 'plain' && text.trim() && text.length <= most);
        for (const run of fitting) expect(after).toContainEqual(run);
      }),
    );
  });

  test.each([
    ['One two\nthree.\n\nFour\nfive six', ['One two\nthree.\n\n', 'Four\nfive six']],
    ['One two three\nfour. Five six', ['One two three\n', 'four. Five six']],
    ['One two three. Four five six', ['One two three. ', 'Four five six']],
    ['One\ntwo three four five sixty', ['One\ntwo three four five ', 'sixty']],
    [`${'x'.repeat(20)}👩‍👩‍👧`, ['x'.repeat(20), '👩‍👩‍👧']],
    ['See this:\n```js\nfirst();\n\nsecond();\n```', ['See this:\n', 'first();\n\nsecond();']],
    ['```\nfirst(a, b, c);\nsecond(a, b, c);\n```', ['first(a, b, c);\n', 'second(a, b, c);']],
  ])('cuts %j at the best place', (text, parts) => {
    expect(texts(text, 24)).toEqual(parts);
  });

  test('one character longer than a part is cut between its code points', () => {
    const text = `a${'\u{e0100}'.repeat(30)}`;
    const parts = texts(text, 24);
    expect(parts.join('')).toBe(text);
    expect(parts.filter((part) => /\p{Cs}/u.test(part))).toEqual([]);
  });

  test('a cut in a link may need more escapes than the whole link did', () => {
    const runs = runsOfPlain(`https://example.com/${'*'.repeat(9)}a${'*'.repeat(40)}b`);
    for (let most = 30; most < 80; most++) {
      const sizes = split(runs, { ...discord.LIMIT, most }).map(discord.LIMIT.sizeOf);
      expect(Math.max(...sizes)).toBeLessThanOrEqual(most);
    }
  });
});

describe('escaping', () => {
  const holds = (check) => fc.assert(fc.property(messages, check), { numRuns: 300 });

  test("Slack's block holds the text as it is, and its fallback can hold no mention", () => {
    holds((runs) => {
      const { text, blocks } = slack.toSlack(runs);
      const leaves = blocks[0].elements.flatMap(({ elements }) => elements);
      expect(leaves.map((leaf) => leaf.text ?? leaf.url).join('')).toBe(plainOf(runs));
      expect(leaves.filter((leaf) => leaf.text === '')).toEqual([]);
      expect(text).not.toMatch(/[<>]|@here/);
    });
  });

  test("Slack's escaping is undone", () => {
    fc.assert(
      fc.property(words, (text) => {
        expect(visible(slack.fromSlack(slack.toSlack([{ style: 'plain', text }]).text))).toBe(text);
      }),
    );
  });

  test('Discord shows the text as it is', () => {
    holds((runs) => {
      expect(visible(shownOnDiscord(discord.toDiscord(runs)))).toBe(plainOf(runs));
    });
  });

  test('Telegram finds no name to ping, and code is untouched', () => {
    holds((runs) => {
      const { text, entities } = telegram.toTelegram(runs);
      expect(pingsOnTelegram({ text, entities })).toBe(false);
      expect(visible(text).replaceAll('%40', '@')).toBe(plainOf(runs));
      const code = entities
        .filter(({ type }) => type !== 'bold')
        .map(({ offset, length }) => text.slice(offset, offset + length));
      expect(code).toEqual(runs.filter(({ style }) => style === 'code' || style === 'block').map((run) => run.text));
    });
  });

  test("Signal's styles cover exactly the styled text", () => {
    holds((runs) => {
      const { message, textStyle } = signal.toSignal(runs);
      const ranges = textStyle.map((range) => range.split(':').map(Number));
      expect(ranges.map(([start, length]) => message.slice(start, start + length))).toEqual(
        runs.filter(({ style }) => style !== 'plain').map(({ text }) => text),
      );
    });
  });

  test('links stay links', () => {
    const url = 'https://example.com/a_b_c?d=1&e=2#f';
    const runs = runsOfPlain(`See (${url}).`);
    expect(discord.toDiscord(runs)).toBe(`See (<${url}>).`);
    expect(slack.toSlack(runs).blocks[0].elements[0].elements[1]).toEqual({ type: 'link', url });
  });
});
