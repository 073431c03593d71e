import { raw } from 'hono/html';
import type { Child } from 'hono/jsx';
import type { HtmlEscapedString } from 'hono/utils/html';
import { Icon } from '../components/icon.tsx';

/** A tag, a word, or else one character, which may be written as an entity. */
const PIECE = /<[^>]+>|&[#\w]+;|\w+|./gsu;
/** If less than this share of a line stays, marking the rest would only be noise. */
const LEAST_KEPT = 0.5;

const isText = (piece: string): boolean => !piece.startsWith('<');

function sharedStart(one: string[], other: string[]): number {
  const at = one.findIndex((piece, index) => piece !== other[index]);
  return at < 0 ? one.length : at;
}

/** Marks a highlighted line where it differs from its counterpart, so that `>` turning into `>=` catches the eye. */
function markChange(line: HtmlEscapedString, counterpart: HtmlEscapedString): HtmlEscapedString {
  const piecesOf = (html: HtmlEscapedString): string[] => String(html).match(PIECE) ?? [];
  const [own, other] = [piecesOf(line).filter(isText), piecesOf(counterpart).filter(isText)];
  const start = sharedStart(own, other);
  const tail = sharedStart(own.slice(start).reverse(), other.slice(start).reverse());
  if (start + tail < LEAST_KEPT * Math.max(own.length, other.length)) return line;
  let at = -1;
  const marked = piecesOf(line).map((piece) => {
    if (!isText(piece)) return piece;
    at++;
    return at >= start && at < own.length - tail ? `<mark>${piece}</mark>` : piece;
  });
  return raw(marked.join('').replaceAll('</mark><mark>', ''));
}

export interface ListedLine {
  kind: 'added' | 'removed' | 'context' | 'marked' | 'gap';
  /** One for each column of line numbers. */
  numbers: (number | null)[];
  content: HtmlEscapedString;
}

const SIGNS: Partial<Record<ListedLine['kind'], string>> = { added: '+', removed: '−' };

/** Where one line is replaced by one other, the other. */
function counterpartOf(lines: ListedLine[], at: number): ListedLine | undefined {
  const first = lines[at]?.kind === 'added' ? at - 1 : at;
  const [before, old, fresh, after] = [-1, 0, 1, 2].map((offset) => lines[first + offset]?.kind);
  const isSwap = before !== 'removed' && old === 'removed' && fresh === 'added' && after !== 'added';
  return isSwap ? lines[first === at ? at + 1 : first] : undefined;
}

function Line({ line: { kind, numbers, content }, counterpart }: { line: ListedLine; counterpart?: ListedLine }) {
  return (
    <span class={`line ${kind}`}>
      {numbers.map((number) => (
        <span class="number" aria-hidden="true">
          {number}
        </span>
      ))}
      <span class="sign">{SIGNS[kind]}</span>
      <code>{counterpart ? markChange(content, counterpart.content) : content}</code>
    </span>
  );
}

/** Numbered lines of one file, under its path. */
export function Listing({ path, aside, lines }: { path: string; aside?: Child; lines: ListedLine[] }) {
  return (
    <figure class="listing">
      <figcaption>
        <Icon name="file" />
        <code>{path}</code>
        {aside && <span class="meta">{aside}</span>}
      </figcaption>
      {lines.length > 0 && (
        <pre tabindex={0}>
          {lines.map((line, at) => (
            <Line line={line} counterpart={counterpartOf(lines, at)} />
          ))}
        </pre>
      )}
    </figure>
  );
}
