import { Hono } from 'hono';
import type { Backend } from '../../../server/backend.ts';
import { listWiki, showWikiImage, showWikiPage, wikiQuerySchema } from '../../../server/queries/wiki.ts';
import { queryFields, validated } from '../../forms.ts';
import { image, page } from '../../respond.tsx';
import { WikiArticle, WikiIndex } from './pages.tsx';

export function wikiRoutes(backend: Backend): Hono {
  return new Hono()
    .get('/', async (c) => {
      const query = queryFields(c);
      const found = await listWiki(backend, validated(wikiQuerySchema, query));
      return page(c, { title: 'Wiki', section: 'wiki' }, <WikiIndex {...found} path="/wiki" query={query} />);
    })
    .get('/:path{.+}', async (c) => {
      const path = c.req.param('path');
      if (/\.(png|jpe?g|gif|webp)$/i.test(path)) return image(c, await showWikiImage(backend, path));
      const found = await showWikiPage(backend, path);
      return page(c, { title: found.title, section: 'wiki' }, <WikiArticle page={found} />);
    });
}
