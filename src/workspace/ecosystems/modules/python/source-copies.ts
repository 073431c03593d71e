import { lstat, readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';

const LARGEST_RECORD = 65_536;

/** What Python installers record (PEP 610) for a package that they copied from a folder. */
const copiedFromFolder = z.object({ dir_info: z.object({ editable: z.literal(false).optional() }) });

/**
 * Whether a Python environment under `folders` holds a copy of local source, as `pip install .` leaves.
 * That looks like any other dependency, yet goes stale with each commit.
 */
export async function holdsSourceCopy(folders: string[]): Promise<boolean> {
  const entries = (await Promise.all(folders.map(installRecords))).flat();
  return (await Promise.all(entries.map(isCopy))).includes(true);
}

async function installRecords(folder: string): Promise<string[]> {
  if (folder.endsWith('.dist-info')) return [join(folder, 'direct_url.json')];
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const worthEntering = (name: string): boolean =>
    folder.endsWith('site-packages') ? name.endsWith('.dist-info') : name !== 'node_modules';
  const folders = entries.filter((entry) => entry.isDirectory() && worthEntering(entry.name));
  return (await Promise.all(folders.map(({ name }) => installRecords(join(folder, name))))).flat();
}

async function isCopy(record: string): Promise<boolean> {
  try {
    const stats = await lstat(record);
    if (!stats.isFile() || stats.size > LARGEST_RECORD) return false;
    return copiedFromFolder.safeParse(JSON.parse(await readFile(record, 'utf8'))).success;
  } catch {
    // A package from a registry has no such record.
    return false;
  }
}
