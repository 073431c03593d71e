import { excerpt } from '../domain/text.ts';
import { backticksAround, contentOf, exactFence } from '../text/fences.ts';
import { splitPasted } from '../text/pasted-output.ts';
import { defuseClosing, MENTION_OR_ISSUE, QUICK_ACTION } from './references.ts';
import { visible, visibleLine } from './terminal.ts';

/** A tag or a link counts as one word, spaces and all. */
const WORD = /(?:<[a-z/!][^<>]{0,200}>|\[[^[\]]{0,200}\]\(|\S)+/gi;
const INLINE_SYNTAX = /`|<(?!=?$)|!\[|\]\(|&(?:#|\w+;)|\\(?![a-z0-9])/i;
/** Marks that Markdown would swallow, as in `__init__.py`, `a*b*c` and `~/a~`. */
const MARKS_IN_A_NAME = /(?<![\p{L}\p{N}_])_+[\p{L}\p{N}]|[\w)\]]\*+[\w(]|\*[./]\w|\/\*|~[^~]+~|\w\\\W|\w\\_/u;
const ITALIC_LINE = /^_[^_]+ [^_]+_$/;
const STARRED = /^[("']*\*+[\p{L}\p{N}]/u;
const BLOCK_SYNTAX = /^(?:[#>]|~~~|\$\$|[-+*](?:\s|$)|[-=_*|:\s]+$|\[(?![^\]\\]*\](?!:)))/;
const CODE_SPAN = /(?<!`)(`+)(?!`).+?(?<!`)\1(?!`)/g;
const MAX_ITEMS = 30;

/** The word as code, with a sentence's punctuation left outside. */
function wordAsCode(word: string): string {
  const [, opening = '', core = word, closing = ''] = /^(\((?=[@#]))?(.+?)([.,;:?]{0,3})$/s.exec(word) ?? [];
  return opening && core.endsWith(')') ? `(${code(core.slice(0, -1))})${closing}` : code(opening + core) + closing;
}

/** Tells the words of `line` that Markdown would take characters from, as opposed to emphasis that was meant. */
function losesCharacters(line: string): (word: string) => boolean {
  const hasEmphasis = /[^\s*]\*+(?:[\s.,;:!?)]|$)/.test(line);
  const isItalic = ITALIC_LINE.test(line);
  return (word) =>
    !isItalic &&
    !/^https?:\/\/[^*]+$/.test(word) &&
    (MARKS_IN_A_NAME.test(word) || (!hasEmphasis && STARRED.test(word)));
}

/** Two spans that touch would read as one run of backticks, and a bare URL would swallow the opening one. */
function joined(before: string, after: string): string {
  const lastWord = before.slice(before.lastIndexOf(' ') + 1);
  const clashes = after.startsWith('`') && /`$|:\/\/|www\./i.test(lastWord);
  return clashes ? `${before} ${after}` : before + after;
}

/** `line` with `change` applied to all that is outside its code spans. */
export function outsideSpans(line: string, change: (words: string) => string): string {
  let result = '';
  let from = 0;
  for (const span of line.matchAll(CODE_SPAN)) {
    result = joined(joined(result, change(line.slice(from, span.index))), span[0]);
    from = span.index + span[0].length;
  }
  return joined(result, change(line.slice(from)));
}

/** In code, a word neither acts nor loses characters: it reads and copies as it was written. */
function withWordsAsCode(line: string, needsCode: (word: string) => boolean): string {
  return outsideSpans(line, (words) => words.replace(WORD, (word) => (needsCode(word) ? wordAsCode(word) : word)));
}

/** A person's Markdown, still Markdown, but with bare output fenced and names such as `__init__.py` set as code. */
export function keepPasted(markdown: string): string {
  const lines = splitPasted(markdown).flatMap((block) => {
    if (block.kind === 'fence') return [block.opener, ...block.lines, block.closer ?? ''];
    const loses = losesCharacters(block.text);
    return withWordsAsCode(block.text, (word) => loses(word) && !word.includes(']('));
  });
  return lines.join('\n');
}

function defuseLine(line: string): string {
  const loses = losesCharacters(line);
  const needsCode = (word: string): boolean => loses(word) || INLINE_SYNTAX.test(word) || MENTION_OR_ISSUE.test(word);
  const text = defuseClosing(withWordsAsCode(line, needsCode));
  if (BLOCK_SYNTAX.test(text) || QUICK_ACTION.test(text)) return `\\${text}`;
  return text.replace(/^(\d+)([.)](?:\s|$))/, '$1\\$2');
}

/** Untrusted text as part of one line. Its inline code is kept. */
export function inline(text: string): string {
  return defuseLine(visibleLine(text));
}

function proseBlocks(text: string): string[] {
  return splitPasted(
    visible(text)
      .replace(/^\s*\n/, '')
      .trimEnd(),
  ).map((block) => {
    // The language goes: a forge draws some, and `diff` is how a document marks its fix.
    if (block.kind === 'fence') return fence(contentOf(block));
    const [lead = ''] = /^[ \t]*(?:(?:[-+*]|\d{1,9}[.)])[ \t]+(?=\S))?/.exec(block.text) ?? [];
    return (lead + defuseLine(block.text.slice(lead.length).trimEnd())).trimEnd();
  });
}

/** Untrusted text as paragraphs. Its lists, inline code and code blocks are kept, and pasted output gets a block. */
export function prose(text: string): string {
  return proseBlocks(text)
    .join('\n')
    .replace(/^[ \t]+(?![ \t`])/, '');
}

/** Finished Markdown less its middle. A cut may let text out of a code block, so what is left is escaped afresh. */
export function shorten(markdown: string, limit: number): string {
  let result = markdown;
  for (let room = limit; result.length > limit; room = Math.floor(room * 0.9)) result = prose(excerpt(markdown, room));
  return result;
}

/** What someone wrote, with their line breaks. */
export function quote(text: string): string {
  const isText = (block = ''): boolean => block !== '' && !block.includes('\n');
  return proseBlocks(text)
    .map((block, index, all) => (isText(block) && isText(all[index + 1]) ? `${block}  ` : block))
    .join('\n')
    .split('\n')
    .map((line) => (line ? `> ${line}` : '>'))
    .join('\n');
}

export function code(text: string): string {
  const content = visibleLine(text) || ' ';
  const marks = backticksAround(content, 1);
  const pad = /^`|`$/.test(content) ? ' ' : '';
  return marks + pad + content + pad + marks;
}

export function fence(text: string, language = ''): string {
  const block = exactFence(visible(text).trimEnd(), language);
  // Markdown takes a fence's own indent off each line, so this disarms a quick action and changes nothing that is copied.
  return QUICK_ACTION.test(block) ? block.replace(/^(?=.)/gm, ' ') : block;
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

/** `body` behind a line to click on, or nothing if there is no body. `summary` is plain words of our own. */
export function folded(summary: string, body: Part): string {
  return body ? `<details><summary>${summary}</summary>\n\n${body}\n\n</details>` : '';
}

/** The cells are Markdown. A pipe ends a cell even within code, and a backslash before it would undo its escape. */
export function table(heads: string[], rows: string[][]): string {
  const cell = (text: string): string => text.replaceAll('\\|', '\\ |').replaceAll('|', '\\|');
  return [heads, heads.map(() => '---'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`).join('\n');
}
