import { isUtf8 } from 'node:buffer';
import { lstat, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { blot } from '../../domain/redact.ts';
import { realPath } from '../sandbox/paths.ts';
import type { ProjectSecrets } from './project-secrets.ts';

const LARGEST_SEARCHED = 64 * 1024 * 1024;

/**
 * Redacts the secrets that commands wrote into the file at `path`, before a snapshot records it. What the file held
 * `before` stays. A duplicate of a copied file is emptied, since a binary one has no values to find.
 */
export async function redactChange(
  root: string,
  path: string,
  before: () => Promise<string>,
  secrets: ProjectSecrets,
): Promise<void> {
  const { values } = secrets;
  if (values.isEmpty && secrets.presentFiles().length === 0) return;
  const file = join(root, path);
  const stats = await lstat(file).catch(() => null);
  // A link among its folders would lead out of the tree.
  if (!stats?.isFile() || stats.size > LARGEST_SEARCHED || realPath(file) !== join(realPath(root) ?? root, path))
    return;
  const bytes = await readFile(file);
  const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
  const text = bytes.toString(encoding);
  const added = values.find(text).length > 0 ? values.findAdded(text, await before()) : [];
  if (added.length === 0 && !(await isDuplicate(bytes, secrets))) return;
  await rm(file);
  await writeFile(file, added.length > 0 ? blot(text, added) : '', { encoding, flag: 'wx', mode: stats.mode });
}

async function isDuplicate(bytes: Buffer, secrets: ProjectSecrets): Promise<boolean> {
  for (const { source } of secrets.presentFiles()) {
    if ((await stat(source)).size === bytes.length && bytes.equals(await readFile(source))) return true;
  }
  return false;
}
