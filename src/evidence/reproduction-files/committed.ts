import { type FrozenFile, frozenFiles, type Reproduction, textOf } from '../../domain/reproduction.ts';
import { isTestPath } from '../../workspace/ecosystems/paths.ts';
import { splitNul } from '../../workspace/git/git.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { sameLanguage } from './loads.ts';
import { versionBeforeAnyBug } from './missing-inputs.ts';
import { HELPER_NAME, type OwnFile, OwnFiles } from './own-files.ts';
import { createRepository, freezeFile } from './repository.ts';
import { selectionOf, targetsOf } from './test-selection.ts';

/** A committed file of the reproduction's, as it is on the base. Older commits may lack it. */
export type Check = Pick<OwnFile, 'role' | 'needs'> & { file: FrozenFile };

const TEST_LIMIT = 20;

/** The committed tests and scripts that the reproduction runs, with what they and its frozen files load. */
export async function committedChecks(
  mirror: Mirror,
  base: string,
  reproduction: Reproduction,
  dir = '',
): Promise<Check[]> {
  if (reproduction.kind !== 'command') return [];
  const frozen = new Map(frozenFiles(reproduction).map((file) => [file.path, file]));
  const committed = (await mirror.entries(base)).filter(({ mode }) => mode.startsWith('100')).map(({ path }) => path);
  const contents = new Map<string, Promise<Buffer | null>>();
  const bytes = (path: string): Promise<Buffer | null> => {
    const file = frozen.get(path);
    if (file) return Promise.resolve(Buffer.from(textOf(file)));
    if (!contents.has(path)) contents.set(path, mirror.readFile(base, path));
    return contents.get(path) ?? Promise.resolve(null);
  };
  const repository = createRepository({
    paths: [...new Set([...committed, ...frozen.keys()])],
    bytes,
    async grep(options, pathspecs) {
      const { stdout } = await mirror.try(['grep', ...options, base, '--', ...pathspecs]);
      return splitNul(stdout.toString()).map((name) => name.slice(base.length + 1));
    },
  });
  const search = new OwnFiles(repository);
  const targets = await targetsOf(repository, reproduction.command, dir);
  if (reproduction.tests) targets.selections.unshift(selectionOf(reproduction.tests, dir));
  await search.find(targets, [...frozen.values()]);
  const scripts = [...search.own.values()].filter(({ role }) => role === 'entry').map(({ path }) => path);
  /** Data that only its place marks as the check's, and that changed by itself. A run that misses it gets it later. */
  const mayHoldBug = async (path: string): Promise<boolean> => {
    if (isTestPath(path) || HELPER_NAME.test(path) || scripts.some((one) => sameLanguage(one, path))) return false;
    return ![base, null].includes(await versionBeforeAnyBug(mirror, base, path, scripts));
  };
  const checks: Check[] = [];
  for (const { path, role, needs, tests } of search.own.values()) {
    const content = frozen.has(path) ? null : await bytes(path);
    if (!content || (role === 'loaded' && (await mayHoldBug(path)))) continue;
    checks.push({ role, needs, file: tests ? { path, content: tests, form: 'tests' } : freezeFile(path, content) });
  }
  return checks;
}

/** The checks that `treeish` needs: it has no such file, or one without the test or the helper that is called for. */
export async function checksLacking(
  mirror: Mirror,
  treeish: string,
  checks: Check[],
  hasFrozenFiles: boolean,
): Promise<FrozenFile[]> {
  if (checks.length === 0) return [];
  const present = new Set((await mirror.entries(treeish)).map(({ path }) => path));
  const lackingOf = async (some: Check[]): Promise<FrozenFile[]> => {
    const lacking: FrozenFile[] = [];
    for (const { file, needs } of some) {
      const isThere = present.has(file.path);
      const text = isThere && needs.length > 0 ? String(await mirror.readFile(treeish, file.path)).toLowerCase() : '';
      if (!isThere || !needs.every((name) => text.includes(name))) lacking.push(file);
    }
    return lacking;
  };
  const entries = await lackingOf(checks.filter(({ role }) => role === 'entry'));
  const suite = checks.filter(({ role }) => role === 'suite').map(({ file }) => file);
  if (!hasFrozenFiles && ![...present].some((path) => isTestPath(path) || suite.some((file) => file.path === path)))
    entries.push(...suite);
  // A commit that runs its own version of the test has its own helpers too.
  if (entries.length === 0 && !hasFrozenFiles) return [];
  return [...entries, ...(await lackingOf(checks.filter(({ role }) => role === 'loaded')))];
}

/** Today's version of the tests among `paths`. */
export async function testsAmong(mirror: Mirror, base: string, paths: string[]): Promise<Check[]> {
  const checks: Check[] = [];
  for (const path of paths.filter(isTestPath).slice(0, TEST_LIMIT)) {
    const bytes = await mirror.readFile(base, path);
    if (bytes) checks.push({ role: 'entry', needs: [], file: freezeFile(path, bytes) });
  }
  return checks;
}
