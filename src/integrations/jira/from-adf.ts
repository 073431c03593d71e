import { backticksAround, exactFence } from '../../text/fences.ts';
import { isRecord } from '../../text/is-record.ts';

/** A node of the Atlassian Document Format, in which Jira keeps rich text. */
export interface AdfNode {
  type: string;
  text?: string;
  attrs?: Record<string, unknown>;
  marks?: AdfNode[];
  content?: AdfNode[];
}

const WRAPPERS: Record<string, string> = { strong: '**', em: '*', strike: '~~' };
const INLINE_TYPES = ['text', 'hardBreak', 'mention', 'emoji', 'inlineCard', 'status', 'date'];

/** Jira's rich text as Markdown. Words are left as they were typed, so that a pasted trace still parses. */
export function fromAdf(document: unknown): string {
  if (typeof document === 'string') return document;
  return isRecord(document) ? render(document as unknown as AdfNode) : '';
}

function render(node: AdfNode): string {
  const { type, attrs = {}, content = [] } = node;
  switch (type) {
    case 'text':
      return withMarks(node);
    case 'hardBreak':
      return '\n';
    case 'date':
      return new Date(Number(attrs.timestamp)).toJSON()?.slice(0, 10) ?? '';
    case 'rule':
      return '---';
    case 'heading':
      return `${'#'.repeat(Number(attrs.level) || 1)} ${children(content)}`;
    case 'codeBlock':
      return exactFence(
        content.map(({ text }) => text ?? '\n').join(''),
        /^[\w+#-]*/.exec(String(attrs.language ?? ''))?.[0],
      );
    case 'blockquote':
      return children(content).replace(/^/gm, '> ');
    case 'bulletList':
    case 'taskList':
      return content.map((item) => listItem('- ', item)).join('\n');
    case 'orderedList':
      return content.map((item, index) => listItem(`${Number(attrs.order ?? 1) + index}. `, item)).join('\n');
    case 'table':
      return table(content);
    default:
      // Panels, expanders and types yet to come give up their text; mentions and cards hold theirs in an attribute.
      return content.length > 0 ? children(content) : String(attrs.text ?? attrs.url ?? attrs.shortName ?? '');
  }
}

function children(nodes: AdfNode[]): string {
  const inline = nodes.some(({ type }) => INLINE_TYPES.includes(type));
  return nodes
    .map(render)
    .filter(Boolean)
    .join(inline ? '' : '\n\n');
}

function withMarks({ text = '', marks = [] }: AdfNode): string {
  const ticks = marks.some(({ type }) => type === 'code') ? backticksAround(text, 1) : '';
  const pad = ticks.length > 1 ? ' ' : '';
  const wrapped = marks.reduce(
    (inner, { type }) => (WRAPPERS[type] ?? '') + inner + (WRAPPERS[type] ?? ''),
    ticks + pad + text + pad + ticks,
  );
  const href = marks.find(({ type }) => type === 'link')?.attrs?.href;
  return href && href !== text && href !== `mailto:${text}` ? `[${wrapped}](${href})` : wrapped;
}

function listItem(bullet: string, item: AdfNode): string {
  return bullet + render(item).replace(/\n(?=.)/g, `\n${' '.repeat(bullet.length)}`);
}

function table(rows: AdfNode[]): string {
  const [head = [], ...body] = rows.map(({ content = [] }) =>
    content.map((cell) => render(cell).replaceAll('|', '\\|').replaceAll('\n', ' ')),
  );
  return [head, head.map(() => '---'), ...body].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
