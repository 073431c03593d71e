import type { Child } from 'hono/jsx';
import { relative } from '../format.ts';
import { webUrl } from '../paths.ts';
import { useMayWrite } from './caller.tsx';
import { Icon, type IconName } from './icon.tsx';

interface HeadingProps {
  title: string;
  /** The list that this page belongs to. */
  parent?: { name: string; href: string };
  actions?: Child;
  children?: Child;
}

export function PageHeading({ title, parent, actions, children }: HeadingProps) {
  return (
    <div class="page-heading">
      <div>
        {parent && (
          <a class="crumb" href={parent.href}>
            {parent.name}
          </a>
        )}
        <h1>{title}</h1>
        {children && <div class="meta">{children}</div>}
      </div>
      {actions && <div class="actions">{actions}</div>}
    </div>
  );
}

/** Leads to the form that starts something. With `nearby` it shows only where that form is not in sight beside it. */
export function StartLink({ href, label, nearby }: { href: string; label: string; nearby?: boolean }) {
  if (!useMayWrite()) return null;
  return (
    <a class={nearby ? 'button primary when-stacked' : 'button primary'} href={href}>
      {label}
    </a>
  );
}

interface CardProps {
  id: string;
  title: string;
  /** Beside the title. */
  aside?: Child;
  /** For content that runs from edge to edge, such as rows. */
  flush?: boolean;
  children: Child;
}

export function Card({ id, title, aside, flush, children }: CardProps) {
  return (
    <section class="card" id={id} aria-labelledby={`${id}-title`}>
      <header>
        <h2 id={`${id}-title`}>{title}</h2>
        {aside && <div class="meta">{aside}</div>}
      </header>
      <div class={flush ? 'flush' : 'card-body'}>{children}</div>
    </section>
  );
}

export function Empty({ icon, title, children }: { icon: IconName; title: string; children?: Child }) {
  return (
    <div class="empty">
      <Icon name={icon} />
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

/** A row whose value is missing is left out. */
export function Facts({ rows }: { rows: Record<string, Child> }) {
  return (
    <dl class="facts">
      {Object.entries(rows)
        .filter(([, value]) => value)
        .map(([label, value]) => (
          <div>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

export function Fold({ title, open, children }: { title: Child; open?: boolean; children: Child }) {
  return (
    <details class="fold" open={open}>
      <summary>{title}</summary>
      <div class="stack">{children}</div>
    </details>
  );
}

/** Nothing at all if there are no items. */
export function TitledList({ title, items }: { title: string; items: Child[] }) {
  if (items.length === 0) return null;
  return (
    <div class="titled">
      <h3>{title}</h3>
      <ul>
        {items.map((item) => (
          <li>{item}</li>
        ))}
      </ul>
    </div>
  );
}

/** A link to another site, or plain text if `href` is no web address. */
export function Outside({ href, button, children }: { href: string | null; button?: string; children: Child }) {
  const url = webUrl(href);
  if (!url) return <span>{children}</span>;
  return (
    <a class={button ?? 'outside'} href={url} rel="noreferrer">
      {children}
      <Icon name="outside" />
    </a>
  );
}

export function Time({ at }: { at: string }) {
  return (
    <time datetime={at} title={`${at.slice(0, 19).replace('T', ' ')} UTC`}>
      {relative(at)}
    </time>
  );
}
