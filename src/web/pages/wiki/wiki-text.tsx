import type { WikiPage } from '../../../store/wiki/pages.ts';
import { wikiPath } from '../../paths.ts';
import { Markdown } from '../../text/markdown.tsx';

const NOWHERE = 'http://wiki.invalid';

/** A relative link stays within the wiki, so that a page cannot point an image or a link at another route. */
export function withinWiki(from: string, href: string): string | null {
  const base = NOWHERE + wikiPath(from);
  const url = URL.canParse(href, base) ? new URL(href, base) : null;
  return url?.origin === NOWHERE && url.pathname.startsWith('/wiki/') ? url.pathname : null;
}

/** Without its first heading, which is the page's title, or the marker that ends a daily review. */
export function WikiText({ page, under }: { page: WikiPage; under: number }) {
  const text = page.markdown
    .trimStart()
    .replace(/^#[ \t].*/, '')
    .replace(/\n<!-- review [\w-]+ -->\s*$/, '');
  return <Markdown text={text} under={under} resolve={(href) => withinWiki(page.path, href)} />;
}
