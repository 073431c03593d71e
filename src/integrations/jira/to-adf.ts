import { Lexer, type MarkedToken, type Token, type Tokens } from 'marked';
import type { AdfNode } from './from-adf.ts';

const MARKS = { strong: 'strong', em: 'em', del: 'strike' };
/** All that Jira allows inside a list item or a quotation. */
const NESTABLE = ['paragraph', 'codeBlock', 'bulletList', 'orderedList'];

/** Markdown as a document that Jira accepts. HTML stays text. */
export function toAdf(markdown: string): AdfNode & { version: 1 } {
  return { version: 1, type: 'doc', content: Lexer.lex(markdown).flatMap(block) };
}

function block(any: Token): AdfNode[] {
  const token = any as MarkedToken;
  switch (token.type) {
    case 'space':
    case 'def':
      return [];
    case 'hr':
      return [{ type: 'rule' }];
    case 'heading':
      return [{ type: 'heading', attrs: { level: token.depth }, content: inlines(token.tokens) }];
    case 'code': {
      const [language] = token.lang?.split(/\s/) ?? [];
      return [
        {
          type: 'codeBlock',
          attrs: language ? { language } : {},
          content: token.text ? [{ type: 'text', text: token.text }] : [],
        },
      ];
    }
    case 'blockquote':
      return [{ type: 'blockquote', content: nested(token.tokens) }];
    case 'list': {
      const content = token.items.map((item) => ({ type: 'listItem', content: nested(item.tokens) }));
      return [
        token.ordered
          ? { type: 'orderedList', attrs: { order: Number(token.start) }, content }
          : { type: 'bulletList', content },
      ];
    }
    case 'table':
      return [
        {
          type: 'table',
          content: [row('tableHeader', token.header), ...token.rows.map((cells) => row('tableCell', cells))],
        },
      ];
    case 'paragraph':
    case 'text':
      return [paragraph(token.tokens ? inlines(token.tokens) : words(token.text, []))];
    default:
      return [paragraph(words(token.raw.trimEnd(), []))];
  }
}

function paragraph(content: AdfNode[]): AdfNode {
  return { type: 'paragraph', content };
}

function row(type: string, cells: Tokens.TableCell[]): AdfNode {
  return { type: 'tableRow', content: cells.map(({ tokens }) => ({ type, content: [paragraph(inlines(tokens))] })) };
}

function nested(tokens: Token[]): AdfNode[] {
  const flatten = (node: AdfNode): AdfNode[] => {
    if (NESTABLE.includes(node.type)) return [node];
    return node.type === 'heading' ? [paragraph(node.content ?? [])] : (node.content ?? []).flatMap(flatten);
  };
  const nodes = tokens.flatMap(block).flatMap(flatten);
  return ['paragraph', 'codeBlock'].includes(nodes[0]?.type ?? '') ? nodes : [paragraph([]), ...nodes];
}

function inlines(tokens: Token[], marks: AdfNode[] = []): AdfNode[] {
  const adding = (mark: AdfNode): AdfNode[] => [...marks.filter(({ type }) => type !== mark.type), mark];
  return (tokens as MarkedToken[]).flatMap((token) => {
    switch (token.type) {
      case 'strong':
      case 'em':
      case 'del':
        return inlines(token.tokens, adding({ type: MARKS[token.type] }));
      case 'link':
        return /^https?:/i.test(token.href)
          ? inlines(token.tokens, adding({ type: 'link', attrs: { href: token.href } }))
          : words(token.raw, marks);
      case 'codespan':
        // Jira refuses code that has any other mark but a link.
        return words(token.text, [...marks.filter(({ type }) => type === 'link'), { type: 'code' }]);
      case 'br':
        return [{ type: 'hardBreak' }];
      case 'escape':
        return words(token.text, marks);
      default:
        return words(token.raw, marks);
    }
  });
}

/** Jira refuses an empty text node. */
function words(text: string, marks: AdfNode[]): AdfNode[] {
  return text
    .split(/(\n)/)
    .filter(Boolean)
    .map((part) =>
      part === '\n' ? { type: 'hardBreak' } : { type: 'text', text: part, ...(marks.length > 0 && { marks }) },
    );
}
