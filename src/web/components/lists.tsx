import type { Child } from 'hono/jsx';
import type { JSX } from 'hono/jsx/jsx-runtime';
import { truncate } from '../../domain/text.ts';
import { oneLine } from '../../render/terminal.ts';
import { sentenceCase } from '../format.ts';
import { withQuery } from '../paths.ts';
import { State, type Tone, toneOf } from './badge.tsx';
import { Time } from './blocks.tsx';
import { Icon, type IconName } from './icon.tsx';

interface RowProps {
  /** Keeps a row that has a button from turning into another under the pointer when the page updates. */
  id?: string;
  title: string;
  href?: string | null;
  tone?: Tone;
  icon?: IconName;
  /** At the row's far end. */
  end?: Child;
  children?: Child;
}

/** `empty` stands in for a list with no rows. */
export function Rows({ empty, children }: { empty?: JSX.Element; children: Child }) {
  const rows = [children].flat(2).filter(Boolean);
  return rows.length > 0 ? <ul class="rows">{rows}</ul> : (empty ?? null);
}

export function Row({ id, title, href, tone = 'quiet', icon = tone, end, children }: RowProps) {
  const text = truncate(oneLine(title), 200) || 'Untitled';
  return (
    <li class={`row ${tone}`} id={id}>
      <Icon name={icon} />
      <div class="row-main">
        {href ? (
          <a class="row-title" href={href}>
            {text}
          </a>
        ) : (
          <span class="row-title">{text}</span>
        )}
        {children && <div class="row-detail">{children}</div>}
      </div>
      {end && <div class="row-end">{end}</div>}
    </li>
  );
}

interface StateRowProps extends Omit<RowProps, 'end'> {
  state: string;
  at: string;
  /** Before the state. */
  badge?: Child;
}

/** The row of an incident, a review or a ticket. Its children are short facts. */
export function StateRow({ state, tone = toneOf(state), at, badge, children, ...row }: StateRowProps) {
  return (
    <Row {...row} tone={tone} end={[badge, <State name={state} tone={tone} />, <Time at={at} />]}>
      <span class="meta">{children}</span>
    </Row>
  );
}

/** Where a list is, and how it is narrowed. */
export interface Listing {
  path: string;
  query: Record<string, string | undefined>;
}

/** One page of a list. `next` is null on the last. */
export type Paged = Listing & { next: string | null };

interface FilterProps extends Listing {
  name: string;
  /** Labels by value. The empty value leaves the filter out. */
  options: Record<string, Child>;
  /** A filter that narrows one of the options, and so goes when another is chosen. */
  clears?: string;
}

export function labelled(values: readonly string[]): Record<string, string> {
  return Object.fromEntries(values.map((value) => [value, sentenceCase(value)]));
}

export function Filter({ path, query, name, options, clears }: FilterProps) {
  return (
    <nav class="segments" aria-label={`Filter by ${name}`}>
      {Object.entries(options).map(([value, label]) => (
        <a
          href={withQuery(path, { ...query, before: null, ...(clears && { [clears]: null }), [name]: value })}
          aria-current={value === (query[name] ?? '') ? 'true' : undefined}
          data-swap
        >
          {label}
        </a>
      ))}
    </nav>
  );
}

/** One page of a list's rows, with links to the others. */
export function PagedRows({ path, query, next, empty, children }: Paged & { empty: JSX.Element; children: Child }) {
  return (
    <>
      <div class="card">
        <Rows empty={empty}>{children}</Rows>
      </div>
      <Pager path={path} query={query} next={next} />
    </>
  );
}

function Pager({ path, query, next }: Paged) {
  if (!next && !query.before) return null;
  return (
    <nav class="actions pager" aria-label="Pages">
      {query.before && (
        <a class="button" href={withQuery(path, { ...query, before: null })}>
          Newest
        </a>
      )}
      {next && (
        <a class="button" href={withQuery(path, { ...query, before: next })} rel="next">
          Older
        </a>
      )}
    </nav>
  );
}
