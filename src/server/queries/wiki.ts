import { z } from 'zod';
import { NotFoundError } from '../../domain/errors.ts';
import { pageSize, words } from '../../domain/request-fields.ts';
import { wikiFolder } from '../../services/folders.ts';
import { type Image, readImage, readPage, type WikiPage } from '../../store/wiki/pages.ts';
import type { WikiListing } from '../../store/wiki/wiki-index.ts';
import type { Backend } from '../backend.ts';

export const wikiQuerySchema = z.object({
  q: words(200).optional().describe('Only pages that hold all of these words. A commit is found by its prefix.'),
  folder: words(1000).optional().describe('Only pages directly in this folder; `.` is the root.'),
  before: z
    .string()
    .regex(/^\d{1,15}$/, 'give the `next` of the page before')
    .optional()
    .describe('The `next` of the page before.'),
  limit: pageSize.unwrap().default(20),
});

export const wikiPathSchema = z.object({ path: words(1000).describe("From the wiki's root.") });

/** Lists, or with `q` searches. The pages that changed last come first. */
export async function listWiki({ services }: Backend, query: z.infer<typeof wikiQuerySchema>): Promise<WikiListing> {
  await wikiFolder(services);
  return services.wiki.find({ ...query, before: query.before === undefined ? undefined : Number(query.before) });
}

export async function showWikiPage({ services }: Backend, path: string): Promise<WikiPage> {
  const page = await readPage(await wikiFolder(services), path);
  if (!page) throw new NotFoundError(`The wiki has no page "${path}": list or search its pages to see their paths.`);
  return page;
}

export async function showWikiImage({ services }: Backend, path: string): Promise<Image> {
  const image = await readImage(await wikiFolder(services), path);
  if (!image)
    throw new NotFoundError(`The wiki has no image "${path}": give the path of a PNG, JPEG, GIF or WebP file.`);
  return image;
}
