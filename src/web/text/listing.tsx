import type { Child } from 'hono/jsx';
import { Icon } from '../components/icon.tsx';

export interface ListedLine {
  kind: 'added' | 'removed' | 'context' | 'marked' | 'gap';
  /** One for each column of line numbers. */
  numbers: (number | null)[];
  content: Child;
}

const SIGNS: Partial<Record<ListedLine['kind'], string>> = { added: '+', removed: '−' };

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
          {lines.map(({ kind, numbers, content }) => (
            <span class={`line ${kind}`}>
              {numbers.map((number) => (
                <span class="number" aria-hidden="true">
                  {number}
                </span>
              ))}
              <span class="sign">{SIGNS[kind]}</span>
              <code>{content}</code>
            </span>
          ))}
        </pre>
      )}
    </figure>
  );
}
