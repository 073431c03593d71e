import { posix } from 'node:path';
import {
  codePattern,
  filePattern,
  gather,
  inlineTestsOf,
  moduleFinder,
} from '../../workspace/ecosystems/ecosystems.ts';
import {
  isCheckPath,
  isCodePath,
  isDocPath,
  isLockFile,
  isReproductionPath,
  isTestPath,
} from '../../workspace/ecosystems/paths.ts';
import { FileNames, identifiersIn, namesUsed, stemOf } from './loads.ts';
import type { Repository } from './repository.ts';
import { covers, type Selection, type Targets, termsDeclared } from './test-selection.ts';

/** A file that is part of the reproduction, and not of the product. */
export interface OwnFile {
  path: string;
  /** `entry`: the command names or selects it. `suite`: it is one of all the tests that a glob or a runner finds. */
  role: 'entry' | 'suite' | 'loaded';
  /** The tests or helpers that it is needed for, in lower case. A version without them will not do. */
  needs: string[];
  /** Of a source file with tests inside: those tests. The rest of it is the product. */
  tests?: string;
}

export interface Changes {
  /** Files that are not committed as they are. */
  changed: Set<string>;
  added: Set<string>;
  /** A file's committed text. */
  before(path: string): Promise<string>;
}

export const SOURCE_FOLDER = /(^|\/)(src|lib|app|bin|cmd|pkg|internal)\//;
const TOOL_FOLDER = /(^|\/)\.?(scripts?|tools?|ci|hack|dev|checks?|qa|debug|examples?|bugs?|issues?|tmp|scratch)\//;
const PROGRAM_NAME = filePattern('program', '{main,index,cli,app,server}');
const READS_INPUT = codePattern('readsInput', /\bargv\b|\bstdin\b/);
export const HELPER_NAME =
  /(^|[/._-])(fixture|harness|assert(ion)?|expect(ed)?|mock|stub|fake|sample|case|golden|support)s?[/._-]/i;
const CHECKS = codePattern('asserts', /\bassert|\bexpect\(/);
const FAILS = /\b(?:exit|exitCode|Exit|halt|abort|die|throw|raise|panic|Fatalf?)\b|^\s*(?:test|\[\[?) |\| *grep /m;
const TEST_CODE = codePattern('declaresTest', CHECKS, /\b(?:test|it|describe)[ (]+['"`]|\bdef test/);
const MANIFEST = filePattern('manifest', 'Makefile');
const SCRIPT_MANIFESTS = gather(({ scripts }) => scripts?.manifest);
/** Their files see what the others of the folder declare. */
const SHARES_NAMES = filePattern('sharesNames');
const sharerOfNames = moduleFinder('sharesNames');
const FILE_LIMIT = 200;
const YOUNG_SUITE = 8;

/** Follows a command to the tests and scripts that it runs, and those to the helpers and fixtures that they load. */
export class OwnFiles {
  readonly own = new Map<string, OwnFile>();
  /** What they name or load, and is taken for the product. */
  readonly product = new Set<string>();
  private readonly names: FileNames;

  /** With `changes`, the search is for what is not committed. */
  constructor(
    private readonly repository: Repository,
    private readonly changes?: Changes,
  ) {
    this.names = new FileNames(repository.paths);
  }

  /** `given` are known to be the reproduction's. */
  async find({ named, globbed, selections }: Targets, given: Pick<OwnFile, 'path' | 'tests'>[] = []): Promise<void> {
    const terms = selections.flatMap((selection) => selection.terms);
    for (const file of given) this.own.set(file.path, { ...file, role: 'entry', needs: [] });
    for (const path of named) {
      if (await this.isScriptOfOwn(path)) await this.enter(path, terms);
      else this.product.add(path);
    }
    this.enterSuite([...globbed].filter((path) => isCheckPath(path) && isCodePath(path)));
    for (const path of globbed) {
      if (this.changes?.changed.has(path) && (isCheckPath(path) || TOOL_FOLDER.test(path))) await this.enter(path, []);
    }
    for (const selection of selections) await this.enterSelected(selection);
    // The loop also visits what it adds.
    for (const file of this.own.values()) {
      if (this.own.size > FILE_LIMIT) break;
      if (isCodePath(file.path) || (file.role === 'entry' && !file.path.includes('.'))) await this.follow(file);
    }
  }

  private async enter(path: string, terms: string[], tests?: string): Promise<void> {
    if (this.own.has(path)) return;
    const needs = terms.length > 0 ? termsDeclared(tests ?? (await this.repository.read(path)), terms) : [];
    this.own.set(path, { path, role: 'entry', needs, tests });
  }

  /** Each commit runs whichever tests it has, so a suite matters only while it is young: before it, none would run. */
  private enterSuite(paths: string[]): void {
    if (this.changes || this.own.size > 0 || paths.length > YOUNG_SUITE) return;
    for (const path of paths) if (!this.own.has(path)) this.own.set(path, { path, role: 'suite', needs: [] });
  }

  private async enterSelected(selection: Selection): Promise<void> {
    const { repository, changes } = this;
    const { terms } = selection;
    const covered = repository.paths.filter((path) => covers(selection, path));
    const tests = covered.filter((path) => isTestPath(path) || inlineTestsOf(path));
    const byName = tests.filter((path) => isTestPath(path) && terms.includes(stemOf(path).toLowerCase()));
    const found = byName.length > 0 ? byName : await this.declaring(tests, terms);
    for (const path of found) await this.enterTests(path, terms);
    if (found.length > 0) return;
    this.enterSuite(tests.filter(isTestPath));
    if (!changes) return;
    const changed = tests.filter((path) => changes.changed.has(path));
    for (const path of changed) {
      if (TEST_CODE.test(await repository.read(path))) await this.enterTests(path, []);
    }
    // A committed test may load a fixture or a helper that has changed.
    const others = [...changes.changed].filter((path) => isTestPath(path) && !this.own.has(path));
    const mentions = others.flatMap((path) => [stemOf(path), posix.basename(posix.dirname(path))]);
    const committed = tests.filter((path) => isTestPath(path) && !changes.changed.has(path));
    const users = await repository.containing(
      mentions.filter((name) => !/^(tests?|specs?|\.)$/.test(name)),
      committed,
    );
    for (const path of [...users.slice(0, FILE_LIMIT / 4), ...committed.slice(0, 1)]) await this.enter(path, []);
  }

  private async declaring(tests: string[], terms: string[]): Promise<string[]> {
    const found = tests.filter(
      (path) => isTestPath(path) && terms.some((term) => stemOf(path).toLowerCase().includes(term)),
    );
    const holding = await this.repository.containing(terms, tests);
    const changedFirst = holding.toSorted((a, b) => Number(this.isChanged(b)) - Number(this.isChanged(a)));
    for (const path of changedFirst.slice(0, FILE_LIMIT / 4)) {
      const text = await this.repository.read(path);
      const inTests = isTestPath(path) ? text : (inlineTestsOf(path)?.extract(text, '', () => true) ?? '');
      if (termsDeclared(inTests, terms).length > 0) found.push(path);
    }
    return found;
  }

  private isChanged(path: string): boolean {
    return this.changes?.changed.has(path) ?? false;
  }

  private async enterTests(path: string, terms: string[]): Promise<void> {
    const inline = isTestPath(path) ? undefined : inlineTestsOf(path);
    if (!inline) return this.enter(path, terms);
    const text = await this.repository.read(path);
    const before = (await this.changes?.before(path)) ?? '';
    const wanted = (test: string): boolean => terms.length === 0 || termsDeclared(test, terms).length > 0;
    const tests = inline.extract(text, before, wanted);
    const isNew = !this.changes || (!this.changes.added.has(path) && inline.insert(before, tests) !== before);
    if (tests !== '' && isNew) await this.enter(path, terms, tests);
  }

  private async follow({ path: loader, tests }: OwnFile): Promise<void> {
    const text = tests ?? (await this.repository.read(loader));
    for (const path of [...this.names.loadedBy(loader, text), ...(await this.neighbours(loader, text))]) {
      if (this.own.has(path)) continue;
      if (!(await this.isHelper(path, loader))) this.product.add(path);
      else {
        const needs = isCodePath(path) ? namesUsed(await this.repository.read(path), text) : [];
        this.own.set(path, { path, role: 'loaded', needs: needs.map((name) => name.toLowerCase()) });
      }
    }
  }

  /** The test files of the folder that declare what `loader` uses, or that set up all of its tests. */
  private async neighbours(loader: string, text: string): Promise<string[]> {
    const shared = sharerOfNames(loader)?.sharedNames;
    if (!shared) return [];
    const folder = posix.dirname(loader);
    const beside = this.repository.paths.filter(
      (path) => posix.dirname(path) === folder && isTestPath(path) && SHARES_NAMES.test(path) && !this.own.has(path),
    );
    const used = [...identifiersIn(text)];
    const declarations = shared.declarations(used);
    const found: string[] = [];
    const declaring = await this.repository.containing(declarations, beside);
    for (const path of new Set([...declaring, ...beside.filter((other) => this.isChanged(other))])) {
      const lines = (await this.repository.read(path)).split('\n');
      const declares = (start: string): boolean => lines.some((line) => line.startsWith(start));
      if ((this.isChanged(path) && shared.mayServe(lines, used)) || declarations.some(declares)) found.push(path);
    }
    return found;
  }

  /** A command may as well run the product itself, as in `node cli.js 2 3 | grep 6`. */
  private async isScriptOfOwn(path: string): Promise<boolean> {
    if (isTestPath(path)) return true;
    if (MANIFEST.test(path) || isLockFile(path)) return false;
    if (this.changes?.added.has(path)) return !(await this.productLoads(path));
    if (isCheckPath(path)) return !SOURCE_FOLDER.test(path) || !(await this.productLoads(path));
    const text = await this.repository.read(path);
    if (!isCodePath(path) && !text.startsWith('#!')) return HELPER_NAME.test(path);
    const isTool = TOOL_FOLDER.test(path);
    if (!isTool && (SOURCE_FOLDER.test(path) || PROGRAM_NAME.test(stemOf(path)))) return false;
    const loaded = this.names.loadedBy(path, text).filter(isCodePath);
    const takesInput = READS_INPUT.test(text);
    // A check fails by itself and has something else to check. Among the tools, it may only print what the product gives.
    const checks = (CHECKS.test(text) || (FAILS.test(text) && !takesInput)) && (isTool || loaded.length > 0);
    const drives = isTool && !takesInput && loaded.some((other) => !TOOL_FOLDER.test(other));
    return (checks || drives) && !(await this.productLoads(path));
  }

  private async isHelper(path: string, loader: string): Promise<boolean> {
    if (isTestPath(path)) return true;
    if (MANIFEST.test(path) || isLockFile(path) || isDocPath(path)) return false;
    const isNew = this.changes?.added.has(path) ?? false;
    const isBeside = path.startsWith(loader.replace(/[^/]*$/, ''));
    // `check-total.js` is about `total.js`, wherever that is.
    const isSubject = isCodePath(path) && stemOf(loader).split(/[._-]/).includes(stemOf(path));
    const isNewBeside = isNew && (!isCodePath(path) || (isBeside && !SOURCE_FOLDER.test(path)));
    const byPlace = isNewBeside || (isBeside && TOOL_FOLDER.test(loader));
    // A test keeps its helpers among the tests, so a `helpers.js` elsewhere is the product's.
    const mayBeNamed = !SOURCE_FOLDER.test(path) && (isNew || !isTestPath(loader) || !isCodePath(path));
    const byName = isReproductionPath(path) || (mayBeNamed && (HELPER_NAME.test(path) || /helper/i.test(path)));
    return ((byPlace && !isSubject) || byName) && !(await this.productLoads(path));
  }

  private async productLoads(path: string): Promise<boolean> {
    const { repository } = this;
    const isProduct = (other: string): boolean =>
      other !== path && !this.own.has(other) && !isCheckPath(other) && !TOOL_FOLDER.test(other);
    const code = repository.paths.filter(
      (other) => isProduct(other) && (isCodePath(other) || SCRIPT_MANIFESTS.includes(posix.basename(other))),
    );
    for (const user of (await repository.containing([stemOf(path)], code)).slice(0, FILE_LIMIT / 10)) {
      // A manifest's `scripts` name checks too; its `bin` and `main` name the product.
      const text = (await repository.read(user)).replace(/"scripts"\s*:\s*\{[^}]*\}/, '');
      if (this.names.loadedBy(user, text).includes(path)) return true;
    }
    return false;
  }
}
