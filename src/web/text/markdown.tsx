import { raw } from 'hono/html';
import { type Child, jsx } from 'hono/jsx';
import { Lexer, type MarkedToken, type Token, type Tokens } from 'marked';
import { keepPasted } from '../../render/markdown.ts';
import { forTerminal, oneLine } from '../../render/terminal.ts';
import { webUrl } from '../paths.ts';
import { Code } from './code.tsx';
import { Diff } from './diff.tsx';
import { inTime } from './in-time.ts';

interface Options {
  /** The level of the page's heading under which the text stands. */
  under: number;
  /** The dashboard's address for a relative link or image, or null if it has none. */
  resolve?(href: string): string | null;
}

interface Props extends Partial<Options> {
  text: string;
  /** It was typed or pasted rather than written as Markdown, so its lines, traces and names are kept as they are. */
  pasted?: boolean;
}

/** Documents of release 0.1.0 hold zero-width spaces that defuse syntax, which would spoil a copied command. */
const plain = (text: string): string => text.replaceAll('\u200b', '');

function table({ header, rows }: Tokens.Table, options: Options): Child {
  const row = (tag: string, cells: Tokens.TableCell[]) => (
    <tr>{cells.map(({ tokens }) => element(tag, tokens, options))}</tr>
  );
  return (
    <table tabindex={0}>
      <thead>{row('th', header)}</thead>
      <tbody>{rows.map((cells) => row('td', cells))}</tbody>
    </table>
  );
}

function list({ ordered, start, items }: Tokens.List, options: Options): Child {
  const children = items.map(({ task, checked, tokens }) => (
    <li class={task ? `task ${checked ? 'done' : 'open'}` : undefined}>{nodes(tokens, options)}</li>
  ));
  return ordered ? <ol start={start || 1}>{children}</ol> : <ul>{children}</ul>;
}

function link({ href, text, tokens }: Pick<Tokens.Link, 'href' | 'text' | 'tokens'>, options: Options): Child {
  const target = webUrl(href) ?? options.resolve?.(href);
  if (!target) return nodes(tokens, options);
  return (
    <a href={target} rel="noreferrer">
      {text.trim() ? nodes(tokens, options) : href}
    </a>
  );
}

/** Only the wiki's own images are loaded. A remote one would tell its host who reads the page, so it becomes a link. */
function image({ href, text }: Tokens.Image, options: Options): Child {
  const own = !webUrl(href) && options.resolve?.(href);
  if (own) return <img src={own} alt={text} loading="lazy" />;
  const label = text ? `Image: ${text}` : 'Image';
  return link({ href, text: label, tokens: [{ type: 'text', raw: label, text: label }] }, options);
}

function element(tag: string, tokens: Token[], options: Options): Child {
  return jsx(tag, {}, nodes(tokens, options) as never);
}

function node(token: MarkedToken, options: Options): Child {
  switch (token.type) {
    case 'paragraph':
      return element('p', token.tokens, options);
    case 'blockquote':
    case 'strong':
    case 'em':
    case 'del':
      return element(token.type, token.tokens, options);
    case 'heading':
      return element(`h${Math.min(6, options.under + Math.max(1, token.depth - 1))}`, token.tokens, options);
    case 'code':
      return token.lang === 'diff' ? (
        <Diff diff={`${token.text}\n`} />
      ) : (
        <Code text={token.text} language={token.lang} />
      );
    case 'codespan':
      return <code>{token.text}</code>;
    case 'list':
      return list(token, options);
    case 'table':
      return table(token, options);
    case 'link':
      return link(token, options);
    case 'image':
      return image(token, options);
    case 'text':
      return token.tokens ? nodes(token.tokens, options) : plain(token.text);
    case 'escape':
      return token.text;
    case 'html':
      return token.block ? <p>{token.raw}</p> : token.raw;
    case 'br':
      return <br />;
    case 'hr':
      return <hr />;
    default:
      return null;
  }
}

const FOLD_START = /^<details>\s*<summary>([^<>]*)<\/summary>\s*$/;
const isFoldStart = ({ type, raw }: Token): boolean => type === 'html' && FOLD_START.test(raw);
const isFoldEnd = ({ type, raw }: Token): boolean => type === 'html' && raw.trim() === '</details>';

/** A fold is the one piece of HTML that is understood, and it is built afresh like the rest. */
function nodes(tokens: Token[], options: Options): Child[] {
  const each = (some: Token[]): Child[] => some.map((token) => node(token as MarkedToken, options));
  const start = tokens.findIndex(isFoldStart);
  const end = start < 0 ? -1 : tokens.findIndex((token, index) => index > start && isFoldEnd(token));
  if (end < 0) return each(tokens);
  return [
    ...each(tokens.slice(0, start)),
    <details class="fold">
      <summary>{FOLD_START.exec(tokens[start]?.raw ?? '')?.[1]}</summary>
      <div class="stack">{each(tokens.slice(start + 1, end))}</div>
    </details>,
    ...nodes(tokens.slice(end + 1), options),
  ];
}

/** Built from tokens, so no HTML of the text's own ever reaches the page: it is shown as it was written. */
export function Markdown({ text, under = 2, resolve, pasted }: Props) {
  const source = forTerminal(text);
  const tokens = (): Token[] =>
    pasted ? Lexer.lex(keepPasted(source), { gfm: true, breaks: true }) : Lexer.lex(source);
  const html = inTime(source, () => String(<div class="prose">{nodes(tokens(), { under, resolve })}</div>));
  return html === null ? <Code text={source} /> : raw(html);
}

/** One line, of whose Markdown only the code is kept. */
export function Sentence({ text }: { text: string }) {
  const parts = oneLine(text).split(/`([^`]+)`/);
  return <>{parts.map((part, index) => (index % 2 ? <code>{part}</code> : part))}</>;
}
