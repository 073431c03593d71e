import { readFile, stat } from 'node:fs/promises';
import { basename, extname } from 'node:path';
import { MAX_FILE_BYTES } from '../../domain/limits.ts';
import { truncate } from '../../domain/text.ts';
import { splitFrontMatter } from '../../text/front-matter.ts';
import { readUserText } from '../../text/read-user-text.ts';
import { confine, type Place } from '../../workspace/confine.ts';

export interface WikiPage {
  /** From the wiki's root, with its `.md`. */
  path: string;
  title: string;
  modifiedAt: string;
  frontMatter: Record<string, unknown>;
  /** Without the front matter. */
  markdown: string;
}

export interface Image {
  type: string;
  bytes: Uint8Array<ArrayBuffer>;
}

/** No SVG, which can hold scripts. */
const IMAGE_TYPES: Record<string, string> = {
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.jpeg': 'image/jpeg',
  '.gif': 'image/gif',
  '.webp': 'image/webp',
};

export const isPage = (path: string): boolean => /\.md$/i.test(path);
export const isHidden = (path: string): boolean => /(^|\/)\./.test(path);

/** Null unless `path` leads, through any links, to a plain file in the wiki that is not hidden. */
async function findFile(wikiDir: string, path: string): Promise<(Place & { size: number; mtime: Date }) | null> {
  const place = await confine(wikiDir, path).catch(() => null);
  if (!place || isHidden(place.relative)) return null;
  const stats = await stat(place.absolute).catch(() => null);
  return stats?.isFile() ? { ...place, size: stats.size, mtime: stats.mtime } : null;
}

export function parsePage(path: string, text: string): Pick<WikiPage, 'title' | 'frontMatter' | 'markdown'> {
  const { data, body } = splitFrontMatter(text);
  const given = typeof data.title === 'string' ? data.title.trim() : '';
  const title = given || /^#[ \t]+(\S.*)$/m.exec(body)?.[1] || basename(path, extname(path));
  return { title: truncate(title, 200), frontMatter: data, markdown: body };
}

/** The `.md` may be left out. */
export async function readPage(wikiDir: string, path: string): Promise<WikiPage | null> {
  const file = await findFile(wikiDir, isPage(path) ? path : `${path}.md`);
  if (!file || !isPage(file.relative)) return null;
  const page = parsePage(file.relative, await readUserText(file.absolute));
  return { path: file.relative, modifiedAt: file.mtime.toISOString(), ...page };
}

export async function readImage(wikiDir: string, path: string): Promise<Image | null> {
  const file = await findFile(wikiDir, path);
  const type = file && IMAGE_TYPES[extname(file.relative).toLowerCase()];
  if (!file || !type || file.size > MAX_FILE_BYTES) return null;
  return { type, bytes: new Uint8Array(await readFile(file.absolute)) };
}
