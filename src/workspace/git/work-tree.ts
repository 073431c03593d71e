import { existsSync } from 'node:fs';
import { copyFile, mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { git, splitNul } from './git.ts';
import type { Mirror } from './mirror.ts';

/**
 * A disposable checkout. Commands may write anything under `root`, so warroom's own git never reads the `.git` there:
 * it uses the mirror and an index kept outside. `gitDir` is a private repository for commands that expect one.
 */
export class WorkTree {
  readonly root: string;
  readonly gitDir: string;

  private constructor(
    readonly mirror: Mirror,
    readonly dir: string,
  ) {
    this.root = join(dir, 'tree');
    this.gitDir = join(dir, 'git');
  }

  /** An empty workspace in `dir`, in place of whatever was there. */
  static async create(mirror: Mirror, dir: string): Promise<WorkTree> {
    const workTree = new WorkTree(mirror, dir);
    await workTree.remove();
    await mkdir(workTree.root, { recursive: true });
    await git(['init', '--quiet', '--template=', `--separate-git-dir=${workTree.gitDir}`, workTree.root]);
    await writeFile(join(workTree.gitDir, 'objects/info/alternates'), `${join(mirror.dir, 'objects')}\n`);
    const shallow = join(mirror.dir, 'shallow');
    if (existsSync(shallow)) await copyFile(shallow, join(workTree.gitDir, 'shallow'));
    return workTree;
  }

  /** Makes the files equal to `tree`, with HEAD at `commit`. Untracked files go, except folders named in `keep`. */
  async checkout(commit: string, tree: string, keep: string[] = []): Promise<void> {
    const isEmpty = (await readdir(this.root)).every((name) => name === '.git');
    if (!isEmpty) await this.git(['clean', '-ffdxq', ...keep.flatMap((name) => ['-e', name])]);
    await this.git(['read-tree', '--reset', '-u', tree]);
    await this.replace('HEAD', (path) => writeFile(path, `${commit}\n`));
    await this.replace('index', (path) => copyFile(join(this.dir, 'index'), path));
  }

  /** Records the files as they are now, ignored ones and those under `exclude` apart, and returns their tree. */
  async snapshot(exclude: string[] = []): Promise<string> {
    const changed = await this.list(['--modified', '--others', '--exclude-standard', ...exclude.map((x) => `-x${x}`)]);
    // A trailing slash marks a nested repository, which no patch can carry.
    const input = changed.filter((path) => !path.endsWith('/')).map((path) => `${path}\0`);
    await this.git(['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], input.join(''));
    return (await this.git(['write-tree'])).trim();
  }

  /** What differs from the last checkout or snapshot, ignored files included; a wholly new folder is one entry. */
  strays(): Promise<string[]> {
    return this.list(['--modified', '--others', '--directory', '--no-empty-directory']);
  }

  remove(): Promise<void> {
    return rm(this.dir, { recursive: true, force: true, maxRetries: 3 });
  }

  private async list(flags: string[]): Promise<string[]> {
    return splitNul(await this.git(['ls-files', '-z', ...flags]));
  }

  /** Removes first: a command may have left a symlink in the file's place. */
  private async replace(name: string, write: (path: string) => Promise<void>): Promise<void> {
    const path = join(this.gitDir, name);
    await rm(path, { recursive: true, force: true });
    await write(path);
  }

  private git(args: string[], input?: string): Promise<string> {
    const env = { GIT_INDEX_FILE: join(this.dir, 'index') };
    return this.mirror.text([`--work-tree=${this.root}`, ...args], { cwd: this.root, env, input });
  }
}
