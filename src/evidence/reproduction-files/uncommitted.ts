import { lstat, realpath } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { CONFIG_FILES, SCHEMA_FILE } from '../../config/file-names.ts';
import { UsageError } from '../../domain/errors.ts';
import { MAX_REPRODUCTION_FILE_CHARACTERS } from '../../domain/limits.ts';
import { isCopied } from '../../domain/project-environment.ts';
import type { FrozenFile } from '../../domain/reproduction.ts';
import { isEnvPath, isGitPath } from '../../workspace/confine.ts';
import { filePattern, inlineTestsOf } from '../../workspace/ecosystems/ecosystems.ts';
import { isCheckPath, isCodePath, isTestPath } from '../../workspace/ecosystems/paths.ts';
import { type OwnFile, OwnFiles } from './own-files.ts';
import { freezeFile } from './repository.ts';
import { targetsOf } from './test-selection.ts';
import type { WorkingTree } from './working-tree.ts';

export interface Wanted {
  command: string;
  /** Where it runs, from the root. */
  dir: string;
  /** The paths given with `--repro-file`, and the folder that they were typed in. */
  paths: string[];
  workingFolder?: string;
  /** The command is a stranger's, and so may bring tests, but no other file that it names. */
  testsOnly?: boolean;
  /** The project's `copy`. Commands get those files anyway, and none may ship. */
  copy?: string[];
  redact(text: string): string;
}

export interface Taken {
  files: FrozenFile[];
  /** A sentence for each group of files that stay behind and could matter. */
  leftOut: string[];
}

const ADVICE = {
  secret: 'as a secret must not ship: list it under `copy`, for `--repro-file` takes none',
  ignored: 'as git ignores it: list it under `copy`, or name it with `--repro-file` to ship it',
  large: `as it is a link or too large: commit it, for \`--repro-file\` takes files of up to ${MAX_REPRODUCTION_FILE_CHARACTERS} characters in all`,
  product: 'as a change to the product: commit it, or name it with `--repro-file` if it is part of the reproduction',
  unused: 'as the reproduction does not seem to use it: name it with `--repro-file` if it does',
};
type Reason = keyof typeof ADVICE;

const SECRET_FILE =
  /(^|\/)(id_(rsa|ed25519|ecdsa)|\.(netrc|pgpass)|[^/]*\.env|(secrets?|credentials?)(\.(json|ya?ml|toml|ini|txt))?)$|\.(p12|pfx|jks|keystore|key)$/i;
const CREDENTIALS = new RegExp(filePattern('credentials'), 'i');
const ASSIGNED_SECRET =
  /(?:passw(?:or)?d|secret|api_?key|token)\w*['"]? *[:=] *['"]?(?![\w-]*(?:test|example|fake|dummy))(?=[\w+/=-]*\d)[\w+/=-]{16,}/i;
const SETTINGS = [filePattern('manifest', 'Makefile'), filePattern('runnerConfig')];
const NOTE_OR_LEFTOVER = /\.(md|txt|log|orig|bak|swp|patch|diff)$|(^|\/)\.|~$/;
const WRITTEN_BY_INIT = [...CONFIG_FILES, SCHEMA_FILE];
const LISTED_LIMIT = 8;

const mayBePartOfRun = (path: string): boolean =>
  !NOTE_OR_LEFTOVER.test(path) && !WRITTEN_BY_INIT.includes(basename(path));

async function holdsSecret(tree: WorkingTree, path: string, text: string, wanted: Wanted): Promise<boolean> {
  if (isCopied(wanted, path) || isEnvPath(path) || SECRET_FILE.test(path) || CREDENTIALS.test(path)) return true;
  const known = new Set(tree.added.has(path) ? [] : (await tree.before(path)).split('\n'));
  const added = text.split('\n').filter((line) => !known.has(line));
  // The password of a test's own database is no secret.
  const news = added.join('\n').replace(/:\/\/[^\s/@]*@(?=localhost|127\.|[\w-]+[:/])/g, '://');
  return wanted.redact(news) !== news || (!isCodePath(path) && !isTestPath(path) && ASSIGNED_SECRET.test(news));
}

/** A path that the user typed, from the root. */
async function resolveGiven(tree: WorkingTree, given: string, { workingFolder, dir }: Wanted): Promise<string> {
  const refuse = (problem: string): never => {
    throw new UsageError(`--repro-file ${given} ${problem}.`);
  };
  const folders = [...(workingFolder ? [workingFolder] : []), join(tree.root, dir), tree.root];
  for (const file of folders.map((folder) => resolve(folder, given))) {
    const stats = await lstat(file).catch(() => null);
    if (!stats) continue;
    const path = relative(tree.root, join(await realpath(dirname(file)), basename(file)));
    if (/^\.\.(\/|$)/.test(path) || isGitPath(path)) refuse(`is outside the files of ${tree.root}: move it there`);
    if (isEnvPath(path)) refuse("may hold secrets, and would ship with the fix: list it under the project's `copy`");
    if (!stats.isFile()) refuse(`is a ${stats.isDirectory() ? 'folder' : 'link or a device'}: name each file itself`);
    return path;
  }
  return refuse(`does not exist: give its path from here or from ${tree.root}`);
}

/** Of an edited source file only the tests inside it can go along: the rest would be laid over every commit. */
async function givenFile(tree: WorkingTree, path: string): Promise<Pick<OwnFile, 'path' | 'tests'>> {
  const isEdited = tree.changed.has(path) && !tree.added.has(path);
  const inline = isTestPath(path) || tree.added.has(path) ? undefined : inlineTestsOf(path);
  const tests = inline?.extract(await tree.repository.read(path), await tree.before(path), () => true);
  if (tests) return { path, tests };
  if (isEdited && isCodePath(path) && !isCheckPath(path)) {
    throw new UsageError(
      `--repro-file ${path} is the product's code, which no reproduction may change: commit it first.`,
    );
  }
  return { path };
}

function refusal(path: string, reason: Reason): UsageError {
  const problem =
    reason === 'secret'
      ? "seems to hold a secret, and would ship with the fix: list it under the project's `copy`"
      : `is too large, for a reproduction's files may have ${MAX_REPRODUCTION_FILE_CHARACTERS} characters in all: commit it`;
  return new UsageError(`--repro-file ${path} ${problem}.`);
}

function sentences(left: Map<string, Reason>): string[] {
  return Object.entries(ADVICE).flatMap(([reason, advice]) => {
    const paths = [...left].filter(([, why]) => why === reason).map(([path]) => path);
    const more = paths.length > LISTED_LIMIT ? ` and ${paths.length - LISTED_LIMIT} more` : '';
    const listed = `${paths.slice(0, LISTED_LIMIT).join(', ')}${more}`;
    return paths.length > 0
      ? [`Not committed, and left out: ${listed}. ${paths.length > 1 ? 'Each' : 'It'} stays behind ${advice}.`]
      : [];
  });
}

/** Why each other change stays behind, if it could matter. A note or a log that nothing names cannot. */
async function notTaken(tree: WorkingTree, { own, product }: OwnFiles): Promise<[string, Reason][]> {
  const left: [string, Reason][] = [];
  for (const path of [...tree.changed, ...[...product].filter((named) => tree.ignored.has(named))]) {
    const inline = own.get(path)?.tests === undefined ? undefined : inlineTestsOf(path);
    if (inline && inline.product(await tree.repository.read(path)) !== inline.product(await tree.before(path))) {
      left.push([path, 'product']);
    }
    if (own.has(path)) continue;
    const isProduct = product.has(path) || SETTINGS.some((pattern) => pattern.test(path));
    if (tree.ignored.has(path)) left.push([path, isEnvPath(path) ? 'secret' : 'ignored']);
    else if (isTestPath(path)) left.push([path, 'unused']);
    else if (isProduct || (isCodePath(path) && !tree.added.has(path))) left.push([path, 'product']);
    else if (isCodePath(path) || mayBePartOfRun(path)) left.push([path, 'unused']);
  }
  return left;
}

/** The uncommitted files that a reproduction needs. They ship with the fix, so no secret and no product code is one. */
export async function uncommittedFiles(tree: WorkingTree, wanted: Wanted): Promise<Taken> {
  const given = new Map<string, Pick<OwnFile, 'path' | 'tests'>>();
  for (const typed of wanted.paths) {
    const path = await resolveGiven(tree, typed, wanted);
    given.set(path, await givenFile(tree, path));
  }
  if (given.size + tree.changed.size + tree.ignored.size === 0) return { files: [], leftOut: [] };
  const search = new OwnFiles(tree.repository, tree);
  await search.find(await targetsOf(tree.repository, wanted.command, wanted.dir), [...given.values()]);

  const tracked = new Set(tree.repository.paths);
  const left = new Map(await notTaken(tree, search));
  const files: FrozenFile[] = [];
  let room = MAX_REPRODUCTION_FILE_CHARACTERS;
  const whyNot = async (file: FrozenFile | null, path: string): Promise<Reason | null> => {
    if (await holdsSecret(tree, path, file?.form === 'base64' ? '' : (file?.content ?? ''), wanted)) return 'secret';
    if (!file || file.content.length > room) return 'large';
    if (given.has(path)) return null;
    if (tree.ignored.has(path)) return 'ignored';
    return wanted.testsOnly && !isCheckPath(path) && file.form !== 'tests' ? 'unused' : null;
  };
  for (const { path, tests } of search.own.values()) {
    if (tracked.has(path) && !tree.changed.has(path) && !tree.ignored.has(path)) continue;
    const bytes = await tree.bytes(path);
    const file: FrozenFile | null = tests ? { path, content: tests, form: 'tests' } : bytes && freezeFile(path, bytes);
    const reason = await whyNot(file, path);
    if (reason && given.has(path)) throw refusal(path, reason);
    if (reason) left.set(path, reason);
    else if (file) {
      files.push(file);
      room -= file.content.length;
    }
  }
  return { files, leftOut: sentences(new Map([...left].filter(([path]) => !isCopied(wanted, path)))) };
}
