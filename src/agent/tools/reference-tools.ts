import { existsSync } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import { z } from 'zod';
import { UsageError } from '../../domain/errors.ts';
import { PLACEHOLDER_TEXT } from '../../domain/naming.ts';
import { defineTool } from '../../services/tool.ts';
import { confine, isEnvPath, isGitPath } from '../../workspace/confine.ts';
import { asText, readBytes } from './file-text.ts';
import { pageOf } from './paging.ts';
import type { Tool } from './tool.ts';

export const readArtifactTool: Tool = defineTool({
  name: 'read_artifact',
  description: 'Read on in a result that was too long to show. The note where it was cut gives the id and the offset.',
  input: z.strictObject({
    id: z.string().min(1).describe('The id from that note.'),
    offset: z.int().min(0).optional().describe('The character to start at. Default: 0.'),
  }),
  readOnly: true,
  async run({ id, offset = 0 }, context) {
    const saved = await context.artifacts.read(id);
    if (saved === null) throw new UsageError(`There is no artifact "${id}". Copy the id from the note that names it.`);
    const text = context.redact(saved);
    if (offset > text.length) throw new UsageError(`It has only ${text.length} characters. Give a smaller offset.`);
    return pageOf(text, id, offset);
  },
});

export const readWikiTool: Tool = defineTool({
  name: 'read_wiki',
  description:
    "Read a page of the team's wiki, which holds their notes and, under incidents/, the write-ups of earlier " +
    'incidents. With no page, list the pages.',
  input: z.strictObject({ page: z.string().optional().describe('A path from that list, or a folder to list.') }),
  readOnly: true,
  async run({ page = '.' }, context) {
    const wikiDir = await context.wikiDir();
    if (!existsSync(wikiDir)) return 'The wiki has no pages yet.';
    let place = await confine(wikiDir, page);
    if (!existsSync(place.absolute)) place = await confine(wikiDir, `${page}.md`);
    const stats = await stat(place.absolute).catch(() => null);
    if (!stats) throw new UsageError(`The wiki has no page "${page}". Call read_wiki with no page to list them.`);
    if (!stats.isDirectory()) return asText(await readBytes(place), page);
    return (await pagesUnder(place.absolute, place.relative)).join('\n') || 'There are no pages here yet.';
  },
});

export async function hasPages(wikiDir: string): Promise<boolean> {
  return existsSync(wikiDir) && (await pagesUnder(wikiDir, '')).length > 0;
}

/** An agent would take its own incident's page for an earlier occurrence. */
async function isPlaceholder(path: string): Promise<boolean> {
  const small = (await stat(path)).size < 2 * PLACEHOLDER_TEXT.length;
  return small && (await readFile(path, 'utf8')).includes(PLACEHOLDER_TEXT);
}

async function pagesUnder(folder: string, prefix: string): Promise<string[]> {
  const pages: string[] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const page = prefix === '' ? entry.name : `${prefix}/${entry.name}`;
    if (isEnvPath(page) || isGitPath(page)) continue;
    if (entry.isDirectory()) pages.push(...(await pagesUnder(`${folder}/${entry.name}`, page)));
    else if (page.endsWith('.md') && !(entry.isFile() && (await isPlaceholder(`${folder}/${entry.name}`))))
      pages.push(page);
  }
  return pages.sort();
}
