import fc from 'fast-check';
import { micromark } from 'micromark';
import { gfm, gfmHtml } from 'micromark-extension-gfm';
import { shippedCase } from '../support/case-file.ts';

// biome-ignore format: a list of fragments reads best as a paragraph.
const FRAGMENTS = [
  '\n', '\n', '\n\n', '\r', '\r\n', ' ', '    ', '\t', '\u2028', 'word', '`', '``', '```', '```diff\n', '~~~', '\\', '#', '## Proposed fix',
  '---', '===', '- ', '1. ', '> ', '|', '|---|', '*', '_', '!', '[x]', '![x](http://e.test/p.png)', '[x]: http://e.test', '[x](javascript:a)',
  '<img src=x>', '<script>', '<!--', '<', '&#64;alice', '@alice', '@here', '<!channel>', 'fixes #12', 'GH-12', '/merge', 'http://e.test/',
  'www.e.test', 'closes https://github.com/a/b/issues/1', '\x1b[2J', '\x1b]0;title\x07', '\x9b', '\0', '\u202e', 'id: other',
  '\u200b', '__init__', '(', ')', ':', '[', ']', '</details>', '  at f (a.js:1:2)', '- [x] ',
];

export const hostileText = fc
  .array(fc.constantFrom(...FRAGMENTS), { maxLength: 14, size: 'max' })
  .map((parts) => parts.join(''));

const WRITTEN_BY_CODE =
  /^(kind|outcome|verdict|confidence|decidedBy|severity|level|comparedBy|role|author|id|name|slug|diff|url|sha)$/;

/** A full case in which `next()` supplies every text that a ticket, a repository or a model could. */
export function caseOf(next) {
  return JSON.parse(JSON.stringify(shippedCase()), (key, value) =>
    typeof value === 'string' && !WRITTEN_BY_CODE.test(key) ? next() : value,
  );
}

export const hostileCase = fc.array(hostileText, { minLength: 7, maxLength: 7 }).map((texts) => {
  let used = 0;
  return caseOf(() => `x${texts[used++ % texts.length]}`.slice(used % 2));
});

/** What a forge would make of `markdown` if it had no sanitiser. */
export const toHtml = (markdown) =>
  micromark(markdown, {
    allowDangerousHtml: true,
    allowDangerousProtocol: true,
    extensions: [gfm()],
    htmlExtensions: [gfmHtml()],
  });

export const tagsIn = (html) => [...new Set([...html.matchAll(/<([^\s>/]+)/g)].map(([, tag]) => tag))];
export const headingsIn = (html) => [...html.matchAll(/<h2>(.*?)<\/h2>/gs)].map(([, text]) => text);
export const outsideCode = (html) => html.replace(/<code.*?<\/code>/gs, ' ');

export const HARMLESS_TAGS = ['p', 'ul', 'ol', 'li', 'input', 'em', 'strong', 'del', 'code', 'pre', 'a', 'br'];
export const FOLD_TAGS = ['details', 'summary'];
export const REFERENCE = /(?<![a-z0-9])(@\w|GH-\d)|#\d|(?<![a-z])closes https/i;
// biome-ignore lint/suspicious/noControlCharactersInRegex: the tests look for them.
export const CONTROL = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u202e]/;
export const HIDDEN = /(?![\n\t])[\p{Cc}\p{Default_Ignorable_Code_Point}]/u;
