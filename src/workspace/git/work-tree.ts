import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isInDir } from '../../domain/project-dir.ts';
import { compareWithCheckout, isAttributesFile, readAttributes } from './conversions.ts';
import { type FullTree, fullTree, type Missing, plainTree } from './full-tree.ts';
import { splitNul } from './git.ts';
import { indexInfo } from './index-file.ts';
import type { Mirror, TreeEntry } from './mirror.ts';
import { type CheckedOut, PrivateRepository, unlinkSubmodule } from './private-repository.ts';
import { copyChanges } from './trees.ts';

/**
 * A disposable checkout. Commands may write anything under `root`, so warroom's own git never reads the `.git` there:
 * it uses the mirror and an index kept outside. `gitDir` is a private repository for commands that expect one.
 * It is no `git worktree`, which would give sandboxed commands a path to the mirror's config and hooks.
 */
export class WorkTree {
  readonly root: string;
  readonly gitDir: string;
  /** The tree of the last checkout or snapshot. */
  holds: string | null = null;
  /** May change the files that a snapshot is about to record. `before` gives the text of one as last recorded. */
  beforeRecording?: (paths: string[], before: (path: string) => Promise<string>) => Promise<void>;
  private readonly withEnv: PrivateRepository;
  private readonly withoutEnv: PrivateRepository;
  private state: CheckedOut | null = null;
  private full: FullTree = plainTree('');
  /** As the checkout left it. */
  private index: Buffer = Buffer.of();
  /** The rules by which the files were converted; null if there are no files yet. */
  private conversions: string | null = null;
  /** Set once a tree has had submodules or LFS files. Until then a checkout does not look for them beforehand. */
  private needsFilling = false;

  private constructor(
    readonly mirror: Mirror,
    readonly dir: string,
  ) {
    this.root = join(dir, 'tree');
    this.gitDir = join(dir, 'git');
    this.withEnv = new PrivateRepository(mirror, this.gitDir, false);
    this.withoutEnv = new PrivateRepository(mirror, join(dir, 'git-without-env'), true);
  }

  /** An empty workspace in `dir`, in place of whatever was there. With `keepFiles`, only its repository is new. */
  static async create(mirror: Mirror, dir: string, keepFiles = false): Promise<WorkTree> {
    const workTree = new WorkTree(mirror, dir);
    await (keepFiles ? workTree.takeOver() : workTree.remove());
    await mkdir(workTree.root, { recursive: true });
    return workTree;
  }

  /** The submodules and LFS files of the last checkout that could not be had. */
  get missing(): Missing[] {
    return this.full.missing;
  }

  /** Makes the files equal to `tree`, with HEAD at `commit`. Untracked files go, except those that `keep` matches; with null, all stay. */
  async checkout(commit: string, tree: string, keep: string[] | null = []): Promise<void> {
    for (const { path } of this.full.submodules) await unlinkSubmodule(this.root, path);
    const isEmpty = (await readdir(this.root)).every((name) => name === '.git');
    if (keep && !isEmpty) await this.git(['clean', '-ffdxq', ...keep.flatMap((name) => ['-e', name])]);
    await this.writeFiles(tree);
    this.holds = tree;
    const { submodules, lfsFiles } = this.full;
    this.state = { commit, tree, submodules, lfsFiles, index: this.full.tree === tree ? this.index : null };
    await this.withEnv.show(this.root, this.state);
  }

  /** Puts a repository behind `.git` for the next command, and returns the folders that it must be able to read. */
  async showRepository({ withEnv }: { withEnv: boolean }): Promise<{ gitDir: string; objects: string[] }> {
    const repository = withEnv ? this.withEnv : this.withoutEnv;
    return { gitDir: repository.dir, objects: this.state ? await repository.show(this.root, this.state) : [] };
  }

  /** The files of the last checkout, those in submodules included. */
  files(): Promise<TreeEntry[]> {
    return this.mirror.entries(this.full.tree);
  }

  /** Whether a file is in a submodule or in LFS, where no patch can change it. */
  isKeptElsewhere(path: string): boolean {
    const { submodules, lfsFiles, missing } = this.full;
    return lfsFiles.includes(path) || [...submodules, ...missing].some((part) => isInDir(path, part.path));
  }

  /** Records the files as they are now, ignored ones and those under `exclude` apart, and returns their tree. */
  async snapshot(exclude: string[] = []): Promise<string> {
    const listed = await this.list(['--modified', '--others', '--exclude-standard', ...exclude.map((x) => `-x${x}`)]);
    // A trailing slash marks a nested repository, which no patch can carry.
    const changed = listed.filter((path) => !path.endsWith('/') && !this.isKeptElsewhere(path));
    await this.beforeRecording?.(changed, (path) => this.recorded(path));
    const exact = await this.withoutConversion(changed);
    const paths = changed.filter((path) => !exact.has(path)).map((path) => `${path}\0`);
    await this.git(['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], paths.join(''));
    if (exact.size > 0) await this.git(['update-index', '-z', '--index-info'], indexInfo([...exact.values()]));
    const tree = (await this.git(['write-tree'])).trim();
    const own = this.state?.tree;
    this.holds = !own || own === this.full.tree ? tree : await copyChanges(this.mirror, this.full.tree, tree, own);
    return this.holds;
  }

  /** Notes which files are unchanged but for their times, so that the next checkout does not write them again. */
  async refresh(): Promise<void> {
    await this.git(['update-index', '-q', '--ignore-missing', '--refresh']);
  }

  /** What differs from the last checkout or snapshot, ignored files included; a wholly new folder is one entry. */
  async strays({ emptyFolders = false } = {}): Promise<string[]> {
    const flags = ['--modified', '--others', '--directory', ...(emptyFolders ? [] : ['--no-empty-directory'])];
    return this.changedAmong(await this.list(flags));
  }

  /** Leaves out of `paths` the files that hold what the checkout wrote, and that git would store otherwise. */
  async changedAmong(paths: string[]): Promise<string[]> {
    if (!this.mayConvert(paths)) return paths;
    const { untouched } = await compareWithCheckout(this.mirror, this.root, this.index, paths);
    const same = new Set(untouched.map(({ path }) => path));
    return paths.filter((path) => !same.has(path));
  }

  remove(): Promise<void> {
    return rm(this.dir, { recursive: true, force: true, maxRetries: 3 });
  }

  /** Finds out how the last checkout in this folder wrote its files. */
  private async takeOver(): Promise<void> {
    for (const { dir } of [this.withEnv, this.withoutEnv])
      await rm(dir, { recursive: true, force: true, maxRetries: 3 });
    this.index = await readFile(join(this.dir, 'index')).catch(() => this.index);
    if (this.index.length === 0) return;
    const { conversions, usesLfs } = await readAttributes(this.root, this.index);
    this.conversions = conversions;
    this.needsFilling = usesLfs || existsSync(join(this.root, '.gitmodules'));
  }

  private async writeFiles(tree: string): Promise<void> {
    const indexFile = join(this.dir, 'index');
    this.full = this.needsFilling ? await fullTree(this.mirror, tree) : plainTree(tree);
    await this.git(['read-tree', '--reset', '-u', this.full.tree]);
    this.index = await readFile(indexFile);
    const { conversions, usesLfs } = await readAttributes(this.root, this.index);
    // git leaves a file alone while its blob is the same, even if it is to be converted in another way.
    const isStale = this.conversions !== null && this.conversions !== conversions;
    if (isStale) await rm(indexFile);
    this.conversions = conversions;
    const lacksContent = !this.needsFilling && (usesLfs || existsSync(join(this.root, '.gitmodules')));
    this.needsFilling ||= lacksContent;
    if (isStale || lacksContent) await this.writeFiles(tree);
  }

  /** Attributes that a command wrote count too, and have the next checkout write every file again. */
  private mayConvert(changed: string[]): boolean {
    if (changed.some(isAttributesFile)) this.conversions = 'changed by a command';
    return Boolean(this.conversions);
  }

  /** By path, the entries of those among `changed` that git's conversions would make a larger change of. */
  private async withoutConversion(changed: string[]): Promise<Map<string, TreeEntry>> {
    if (!this.mayConvert(changed)) return new Map();
    const { untouched, storedWithCrlf } = await compareWithCheckout(this.mirror, this.root, this.index, changed);
    const exact = new Map(untouched.map((entry) => [entry.path, entry]));
    for (const entry of storedWithCrlf) {
      const blob = (await this.git(['hash-object', '-w', '--no-filters', '--', entry.path])).trim();
      exact.set(entry.path, { ...entry, blob });
    }
    return exact;
  }

  private recorded(path: string): Promise<string> {
    return this.git(['cat-file', 'blob', `:0:${path}`]).catch(() => '');
  }

  private async list(flags: string[]): Promise<string[]> {
    return splitNul(await this.git(['ls-files', '-z', ...flags]));
  }

  private git(args: string[], input?: string): Promise<string> {
    const env = { GIT_INDEX_FILE: join(this.dir, 'index') };
    return this.mirror.text([`--work-tree=${this.root}`, ...args], { cwd: this.root, env, input });
  }
}
