import type { Child } from 'hono/jsx';
import type { HtmlEscapedString } from 'hono/utils/html';
import { Icon } from '../components/icon.tsx';
import { markChange } from './mark-change.ts';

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
