import { markLines, type Run, withLinks, ZERO_WIDTH_SPACE } from '../shared/runs.ts';
import type { Limit } from '../shared/split.ts';

function escapeWords(text: string): string {
  return text.replace(/[\\*_~|`<[]/g, '\\$&').replace(/^([^\S\n]*)([>#-])|^([^\S\n]*\d+)(\.)/gm, '$1$3\\$2$4');
}

/** In angle brackets a link needs no escaping, and gets no preview. */
function escapeText(text: string): string {
  return withLinks(text)
    .map((piece) => (piece.isLink ? `<${piece.text}>` : escapeWords(piece.text)))
    .join('');
}

/** Code has no escapes, so backticks that would end it are kept apart. */
function inlineCode(text: string): string {
  return text.includes('`') ? `\`\` ${text.replace(/`(?=`)/g, `\`${ZERO_WIDTH_SPACE}`)} \`\`` : `\`${text}\``;
}

function toMarkdown({ style, text }: Run): string {
  switch (style) {
    case 'plain':
      return escapeText(text);
    case 'bold':
      return markLines(text, (words) => `**${escapeText(words)}**`);
    case 'code':
      return markLines(text, inlineCode);
    case 'block':
      return `\`\`\`\n${text.replace(/`(?=``)/g, `\`${ZERO_WIDTH_SPACE}`)}\n\`\`\``;
  }
}

export function toDiscord(runs: Run[]): string {
  return runs.map(toMarkdown).join('');
}

export const LIMIT: Limit = { most: 2000, sizeOf: (runs) => toDiscord(runs).length };
