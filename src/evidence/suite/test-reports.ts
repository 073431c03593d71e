import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { join, posix, relative, sep } from 'node:path';
import picomatch from 'picomatch';
import { MAX_TEST_REPORT_BYTES } from '../../domain/limits.ts';
import { filePattern } from '../../workspace/ecosystems/ecosystems.ts';
import { merge, type TestResults } from '../../workspace/ecosystems/suite/results.ts';
import type { SecretValues } from '../../workspace/environment/secret-values.ts';

const INSTALLED = filePattern('installed');

/** Regular files only: a test may leave a symlink to something that it could not read itself. */
async function filesUnder(dir: string): Promise<string[]> {
  const entries = await readdir(dir, { withFileTypes: true }).catch(() => []);
  const folders = entries.filter((entry) => entry.isDirectory() && !INSTALLED.test(`${entry.name}/`));
  const nested = await Promise.all(folders.map(({ name }) => filesUnder(join(dir, name))));
  return [...entries.filter((entry) => entry.isFile()).map(({ name }) => join(dir, name)), ...nested.flat()];
}

/** The files under `root` that match `glob`, each with the time of its last change. */
export async function findReports(root: string, glob: string): Promise<Map<string, number>> {
  const pattern = posix.normalize(glob);
  const { base, isGlob } = picomatch.scan(pattern);
  const folder = (isGlob ? base : posix.dirname(pattern)).replace(/\\(.)/g, '$1');
  const top = await realpath(root);
  const start = await realpath(join(top, folder)).catch(() => '');
  if (!`${start}${sep}`.startsWith(`${top}${sep}`)) return new Map();
  const matches = picomatch(pattern, { dot: true });
  const found = new Map<string, number>();
  for (const file of (await filesUnder(start)).filter((path) => matches(relative(top, path))).sort()) {
    const { ctimeMs, size } = await stat(file);
    if (size <= MAX_TEST_REPORT_BYTES) found.set(file, ctimeMs);
  }
  return found;
}

/** The results in the reports written since `stale` was listed; a committed or left-over report says nothing. */
export async function readReports(
  root: string,
  glob: string,
  stale: Map<string, number>,
  secrets: SecretValues,
): Promise<TestResults> {
  const { parseJunit } = await import('../../workspace/ecosystems/suite/junit.ts');
  const results: TestResults[] = [];
  for (const [file, changed] of await findReports(root, glob)) {
    if (stale.get(file) !== changed)
      results.push(parseJunit(secrets.redact(await readFile(file, 'utf8')).replaceAll(`${root}/`, '')));
  }
  return merge(results);
}
