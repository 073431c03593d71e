import type { RichTextBlock, RichTextBlockElement, RichTextElement } from '@slack/web-api';
import { markLines, type Run, withLinks, ZERO_WIDTH_SPACE } from '../shared/runs.ts';
import type { Limit } from '../shared/split.ts';

function toMrkdwn({ style, text: raw }: Run): string {
  const text = raw
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replace(/@(?=here|channel|everyone)|`(?=``)/gi, `$&${ZERO_WIDTH_SPACE}`);
  if (style === 'plain') return text;
  if (style === 'block') return `\`\`\`${text}\`\`\``;
  return markLines(text, (words) => (style === 'bold' ? `*${words}*` : `\`${words}\``));
}

function toElements({ style, text }: Run): RichTextElement[] {
  if (style === 'code') return [{ type: 'text', text, style: { code: true } }];
  const look = style === 'bold' ? { style: { bold: true } } : {};
  return withLinks(text).map((piece) =>
    piece.isLink && URL.canParse(piece.text)
      ? { type: 'link', url: piece.text, ...look }
      : { type: 'text', text: piece.text, ...look },
  );
}

function toBlock(runs: Run[]): RichTextBlock {
  const elements: RichTextBlockElement[] = [];
  for (const run of runs) {
    const last = elements.at(-1);
    if (run.style === 'block') {
      elements.push({ type: 'rich_text_preformatted', elements: [{ type: 'text', text: run.text }] });
    } else if (last?.type === 'rich_text_section') last.elements.push(...toElements(run));
    else elements.push({ type: 'rich_text_section', elements: toElements(run) });
  }
  return { type: 'rich_text', elements };
}

/** mrkdwn has no escape for `*` or `_`, so people see a block, which is data. `text` is for notifications. */
export function toSlack(runs: Run[]): { text: string; blocks: RichTextBlock[] } {
  return { text: runs.map(toMrkdwn).join(''), blocks: [toBlock(runs)] };
}

export const LIMIT: Limit = { most: 4000, sizeOf: (runs) => runs.map(toMrkdwn).join('').length };

function fromBrackets(_whole: string, inner: string): string {
  const [target = '', label] = inner.split(/\|(.*)/s);
  if (/^[@#]/.test(target)) return label ? `${target[0]}${label}` : target;
  if (target.startsWith('!')) return label ?? `@${target.slice(1)}`;
  // Slack makes a link of anything like a host name, such as cart.py, and keeps what was typed as its label.
  return label && !target.endsWith(label) ? `${label} (${target})` : (label ?? target);
}

/** What the person typed. */
export function fromSlack(text: string): string {
  return text
    .replace(/<([^<>]+)>/g, fromBrackets)
    .replaceAll('&lt;', '<')
    .replaceAll('&gt;', '>')
    .replaceAll('&amp;', '&');
}
