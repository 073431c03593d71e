import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../../config/settings.ts';
import { messageOf, UsageError } from '../../domain/errors.ts';
import { type Complaint, parseComplaint } from '../../text/complaint.ts';
import { readUserText } from '../../text/read-user-text.ts';
import { type InboxEntry, isEditorLeftover, oldestFirst } from './inbox-rules.ts';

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
  for (const name of names.filter((name) => !isEditorLeftover(name))) {
    // A broken link stays in the list, so that reading it says what is wrong.
    const stats = await stat(join(dir, name)).catch(() => null);
    if (!stats || stats.isFile()) entries.push({ name, modifiedMs: stats?.mtimeMs ?? 0 });
  }
  return oldestFirst(entries).map(({ name }) => name);
}

export async function readInboxFile(path: string): Promise<Complaint> {
  return parseComplaint(await readUserText(path), path);
}
