import { createRequire } from 'node:module';
import { html, raw } from 'hono/html';
import type { HtmlEscapedString } from 'hono/utils/html';
import { inTime } from './in-time.ts';

/** The part of highlight.js in use. Its own types would bring the DOM's into the whole program. */
interface Highlighter {
  getLanguage(name: string): unknown;
  highlight(code: string, options: { language: string; ignoreIllegals: boolean }): { value: string };
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it finds.
const UNSEEN = /[\x00-\x08\x0a-\x1f\x7f-\x9f\u200b\u2028-\u202e\u2066-\u2069]/g;

const require = createRequire(import.meta.url);

/** Code is shown for a person to judge, so a character that would hide or reorder it is spelled out. */
function revealed(line: string): string {
  const spell = (character: string): string => character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  return line.replace(/\r$/, '').replace(UNSEEN, (character) => `‹U+${spell(character)}›`);
}

/** A comment or a string may span lines: each line closes the spans that are open, and the next opens them again. */
function splitLines(markup: string): string[] {
  const open: string[] = [];
  return markup.split('\n').map((line) => {
    const reopened = open.join('');
    for (const [tag] of line.matchAll(/<span[^>]*>|<\/span>/g)) {
      if (tag === '</span>') open.pop();
      else open.push(tag);
    }
    return reopened + line + '</span>'.repeat(open.length);
  });
}

/** The HTML of each line. `kind` is a language's name or a file's path. */
export function highlight(source: string[], kind: string): HtmlEscapedString[] {
  const highlighter: Highlighter = require('highlight.js/lib/common');
  const lines = source.map(revealed);
  const code = lines.join('\n');
  const language = /[a-z0-9+#]*$/.exec(kind.slice(-20).toLowerCase())?.[0] ?? '';
  const known = lines.length > 0 && !(language in Object.prototype) && highlighter.getLanguage(language);
  const markup = known
    ? inTime(code, () => highlighter.highlight(code, { language, ignoreIllegals: true }).value)
    : null;
  if (markup === null) return lines.map((line) => html`${line}` as HtmlEscapedString);
  return splitLines(markup).map((line) => raw(line));
}
