import { Hono } from 'hono';
import { oneLine } from '../../../render/terminal.ts';
import { sendImage } from '../../../server/api/openapi.ts';
import type { Backend } from '../../../server/backend.ts';
import { listWiki, showWikiImage, showWikiPage, wikiQuerySchema } from '../../../server/queries/wiki.ts';
import type { WikiPage } from '../../../store/wiki/pages.ts';
import type { WikiListing } from '../../../store/wiki/wiki-index.ts';
import { Empty, PageHeading, Time } from '../../components/blocks.tsx';
import { Filter, type Listing, PagedRows, Row } from '../../components/lists.tsx';
import { SearchBox } from '../../components/search.tsx';
import { queryFields, validated } from '../../forms.ts';
import { incidentPath, wikiPath } from '../../paths.ts';
import { page } from '../../respond.tsx';
import { Excerpt } from './excerpt.tsx';
import { WikiText } from './wiki-text.tsx';

const MAX_FOLDERS = 12;

export function WikiIndex({ pages, next, folders, ...listing }: WikiListing & Listing) {
  const { q } = listing.query;
  const named = folders
    .slice(0, MAX_FOLDERS)
    .map(({ path, pages }) => [path, `${path === '.' ? 'Top' : path} ${pages}`]);
  const none = (
    <Empty icon="wiki" title={q ? 'No page holds all of those words' : 'No pages here'}>
      Every incident leaves a document, and any Markdown file in the wiki's folder appears too.
    </Empty>
  );
  return (
    <>
      <PageHeading title="Wiki" />
      <search class="actions">
        <SearchBox {...listing} label="Search the wiki" />
        {folders.length > 1 && (
          <Filter {...listing} name="folder" options={{ '': 'Any folder', ...Object.fromEntries(named) }} />
        )}
      </search>
      <PagedRows {...listing} next={next} empty={none}>
        {pages.map(({ path, title, modifiedAt, excerpt }) => (
          <Row title={title} href={wikiPath(path)} icon="file" end={<Time at={modifiedAt} />}>
            {excerpt && q ? <Excerpt text={excerpt} words={q} /> : path}
          </Row>
        ))}
      </PagedRows>
    </>
  );
}

export function WikiArticle({ page }: { page: WikiPage }) {
  const { id } = page.frontMatter;
  const incident = page.path.startsWith('incidents/') && typeof id === 'string' && (
    <a class="button" href={incidentPath(id)}>
      Open the incident
    </a>
  );
  return (
    <>
      <PageHeading title={oneLine(page.title)} parent={{ name: 'Wiki', href: '/wiki' }} actions={incident}>
        <span>{page.path}</span>
        <span>
          Changed <Time at={page.modifiedAt} />
        </span>
      </PageHeading>
      <article class="card document">
        <WikiText page={page} under={1} />
      </article>
    </>
  );
}

export function wikiRoutes(backend: Backend): Hono {
  return new Hono()
    .get('/', async (c) => {
      const query = queryFields(c);
      const found = await listWiki(backend, validated(wikiQuerySchema, query));
      return page(c, { title: 'Wiki', section: 'wiki' }, <WikiIndex {...found} path="/wiki" query={query} />);
    })
    .get('/:path{.+}', async (c) => {
      const path = c.req.param('path');
      if (/\.(png|jpe?g|gif|webp)$/i.test(path)) return sendImage(c, await showWikiImage(backend, path));
      const found = await showWikiPage(backend, path);
      return page(c, { title: found.title, section: 'wiki' }, <WikiArticle page={found} />);
    });
}
