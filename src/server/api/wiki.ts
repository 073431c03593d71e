import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import type { Backend } from '../backend.ts';
import { listWiki, showWikiImage, showWikiPage, wikiPathSchema, wikiQuerySchema } from '../queries/wiki.ts';
import { maybe, next, text, time } from '../schemas/common.ts';
import { imageRoute, reading, sendImage } from './openapi.ts';

const heading = { path: text, title: text, modifiedAt: time };

export const wikiPage = z
  .object({ ...heading, frontMatter: z.record(text, z.any()), markdown: text })
  .meta({ id: 'WikiPage' });

const listing = z.object({
  pages: z.array(z.object({ ...heading, excerpt: maybe.describe('The text around the words searched for.') })),
  folders: z.array(z.object({ path: text, pages: z.number() })),
  next,
});

const list = reading(
  '/wiki',
  "List or search the wiki's pages, last changed first",
  { query: wikiQuerySchema },
  listing,
);
const page = reading('/wiki/page', 'Read a page', { query: wikiPathSchema }, wikiPage);
const image = imageRoute('/wiki/image', 'Get an image that a page shows', { query: wikiPathSchema });

export function addWikiRoutes(router: OpenAPIHono, backend: Backend): void {
  router.openapi(list, async (c) => c.json(await listWiki(backend, c.req.valid('query')), 200));
  router.openapi(page, async (c) => c.json(await showWikiPage(backend, c.req.valid('query').path), 200));
  router.openapi(image, async (c) => sendImage(c, await showWikiImage(backend, c.req.valid('query').path)));
}
