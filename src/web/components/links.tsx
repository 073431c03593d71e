import type { Child } from 'hono/jsx';
import { relative } from '../format.ts';
import { webUrl } from '../paths.ts';
import { Icon } from './icon.tsx';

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
