import { excerpt } from '../domain/text.ts';
import { backticksAround, exactFence, splitFences } from '../text/fences.ts';
import { forTerminal, oneLine } from './terminal.ts';

/** A zero-width space. It breaks up syntax as a backslash would, but the raw file still reads as it was written. */
const BREAK = '\u200b';
/** Stands in for a backtick without a partner, which could pair with one further on and turn code into markup. */
const LOOSE_BACKTICK = '\u02cb';

const MENTION_OR_ISSUE = /(?<![a-z0-9])@(?=[^\s\u200b])|#(?=\d)|(?<![a-z0-9])G[HL]-(?=\d)/gi;
const CLOSING_WORD =
  /(?<![a-z])(?:(?:clos|resolv)(?:e[sd]?|ing)|fix(?:e[sd]|ing)?|implement(?:s|ed|ing)?)[*_:]*\s+(?:issues?\s+)?(?=https?:|[a-z]\w*-\d|[\w./-]*#\d|\[(?:issue|work_item):)/gi;
const INLINE_SYNTAX = /<(?!=?\s)|!(?=\[)|\](?=[(:])|&(?=#|\w+;)|\\(?![a-z0-9 ])/gi;
const BLOCK_SYNTAX = /^(?:[#>/]|~~~|\$\$|(?:[-+*]|\d+[.)])(?:\s|$)|[-=_*|:\s]+$)/;
const CODE_SPAN = /(?<!`)(`+)(?!`).+?(?<!`)\1(?!`)/g;
const MAX_ITEMS = 30;

/** Text that closes no issue, even from within code: GitLab and a squashed commit take a description as raw text. */
export function defuseClosing(text: string): string {
  return text.replace(CLOSING_WORD, `$&${BREAK}`);
}

/** Plain text that mentions nobody, and links or closes no issue. Defusing it again changes nothing. */
export function defuseReferences(text: string): string {
  return defuseClosing(text.replace(MENTION_OR_ISSUE, `$&${BREAK}`));
}

/** Plain text in which no line is a GitLab quick action, such as `/merge`. */
export function defuseQuickActions(text: string): string {
  return text.replace(/^(?=\/\w+(?:\s|$))/gm, BREAK);
}

function defuseWords(text: string): string {
  return defuseReferences(text.replace(INLINE_SYNTAX, `$&${BREAK}`)).replaceAll('`', LOOSE_BACKTICK);
}

function defuseLine(line: string): string {
  let result = BLOCK_SYNTAX.test(line) ? BREAK : '';
  let from = 0;
  for (const span of line.matchAll(CODE_SPAN)) {
    const words = line.slice(from, span.index);
    // A bare URL would swallow the opening backtick, and leave the code to be read as markup.
    const gap = /:\/\/|www\./i.test(words.split(/[ \t]/).at(-1) ?? '') ? ' ' : '';
    result += defuseWords(words) + gap + span[0];
    from = span.index + span[0].length;
  }
  return result + defuseWords(line.slice(from));
}

/** Untrusted text as part of one line. Its inline code is kept. */
export function inline(text: string): string {
  return defuseLine(oneLine(text));
}

/** Untrusted text as paragraphs. Its lists, inline code and code blocks are kept. */
export function prose(text: string): string {
  const rendered = splitFences(forTerminal(text).trim()).map((block) => {
    // The language goes: a forge draws some, and `diff` is how a document marks its fix.
    if (block.kind === 'fence') return fence(block.lines.join('\n'));
    const [lead = ''] = /^[ \t]*(?:(?:[-+*]|\d{1,9}[.)])[ \t]+(?=\S))?/.exec(block.text) ?? [];
    return (lead + defuseLine(block.text.slice(lead.length).trimEnd())).trimEnd();
  });
  return rendered.join('\n');
}

/** Finished Markdown less its middle. A cut may let text out of a code block, so what is left is escaped afresh. */
export function shorten(markdown: string, limit: number): string {
  let result = markdown;
  for (let room = limit; result.length > limit; room = Math.floor(room * 0.9)) result = prose(excerpt(markdown, room));
  return result;
}

export function quote(text: string): string {
  return prose(text)
    .split('\n')
    .map((line) => (line ? `> ${line}` : '>'))
    .join('\n');
}

export function code(text: string): string {
  const content = oneLine(text) || ' ';
  const marks = backticksAround(content, 1);
  const pad = /^`|`$/.test(content) ? ' ' : '';
  return marks + pad + content + pad + marks;
}

export function fence(text: string, language = ''): string {
  return exactFence(defuseQuickActions(forTerminal(text)).trimEnd(), language);
}

/** A part of a page that is already Markdown. A falsy one is left out. */
export type Part = string | false | null | undefined;

export function paragraphs(...parts: Part[]): string {
  return parts.filter(Boolean).join('\n\n');
}

export function bullets(items: Part[], limit = MAX_ITEMS): string {
  const kept = items.filter(Boolean);
  const rest = kept.length > limit ? [`and ${kept.length - limit} more`] : [];
  return [...kept.slice(0, limit), ...rest].map((item) => `- ${item}`).join('\n');
}

/** `body` after its lead-in, or nothing if there is no body. */
export function titled(title: string, body: Part): string {
  return body ? `${title}\n\n${body}` : '';
}

/** The cells are Markdown. A pipe ends a cell even within code, and a backslash before it would undo its escape. */
export function table(heads: string[], rows: string[][]): string {
  const cell = (text: string): string => text.replaceAll('\\|', '\\\u200b|').replaceAll('|', '\\|');
  return [heads, heads.map(() => '---'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`).join('\n');
}
