import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../config/settings.ts';
import { messageOf, UsageError } from '../domain/errors.ts';
import { type InboxEntry, isLitter, oldestFirst } from '../domain/sweep-inbox.ts';
import { splitFrontMatter } from '../files/front-matter.ts';
import { readUserText } from '../files/read-user-text.ts';

export interface InboxFile {
  complaint: string;
  ticket?: string;
  project?: string;
}

export function inboxDir({ wikiDir }: Settings): string {
  return join(wikiDir, 'incidents', '_inbox');
}

/** The names of the folder's files, oldest first. A folder that does not exist is empty. */
export async function listInbox(dir: string): Promise<string[]> {
  const names = await readdir(dir).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT') return [];
    throw new UsageError(`${dir} cannot be listed (${messageOf(error)}): make it a folder that warroom may read.`);
  });
  const entries: InboxEntry[] = [];
  for (const name of names.filter((name) => !isLitter(name))) {
    // A broken link stays in the list, so that reading it says what is wrong.
    const stats = await stat(join(dir, name)).catch(() => null);
    if (!stats || stats.isFile()) entries.push({ name, modifiedMs: stats?.mtimeMs ?? 0 });
  }
  return oldestFirst(entries).map(({ name }) => name);
}

function field(data: Record<string, unknown>, key: string, path: string): string | undefined {
  const given = Object.entries(data).find(([name]) => name.toLowerCase() === key)?.[1];
  const values = [given ?? []].flat();
  if (values.length > 1 || typeof values[0] === 'object') {
    throw new UsageError(`${path} has more than one value for "${key}": give one, as plain text.`);
  }
  const text = String(values[0] ?? '').trim();
  return /^(|-|none|n\/a)$/i.test(text) ? undefined : text;
}

/** What a file says, the same however it was saved. */
export async function readInboxFile(path: string): Promise<InboxFile> {
  const { data, body } = splitFrontMatter((await readUserText(path)).normalize());
  const title = typeof data.title === 'string' && !body.includes(data.title) ? data.title : '';
  const complaint = `${title}\n\n${body}`.trim();
  return { complaint, ticket: field(data, 'ticket', path), project: field(data, 'project', path) };
}
