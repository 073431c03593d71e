import { mkdir, readFile, readlink, realpath, rm, symlink, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { isEnvPath } from '../confine.ts';
import type { Part } from './full-tree.ts';
import { HistoryWithoutEnv } from './history-without-env.ts';
import { assumeUnchanged } from './index-file.ts';
import type { Mirror } from './mirror.ts';
import { readRefs } from './refs.ts';
import { isLocalPath, withoutCredentials } from './remote.ts';
import { withIndex } from './trees.ts';

/** What a checkout put on disk. */
export interface CheckedOut {
  commit: string;
  /** With the links to submodules, and LFS pointers. */
  tree: string;
  /** An index of `tree`, if the checkout's own is one. */
  index: Buffer | null;
  submodules: Part[];
  lfsFiles: string[];
}

// LFS files have their content already, and `git lfs pull` has no server to ask.
const CONFIG = '[core]\n\trepositoryformatversion = 0\n\tbare = false\n[lfs]\n\tfetchexclude = *\n';

/** Removes first: a command may have left a symlink in the file's place. */
async function replace(path: string, content: string | Buffer): Promise<void> {
  await rm(path, { recursive: true, force: true });
  await writeFile(path, content);
}

const quoted = (value: string): string => `"${value.replace(/["\\]/g, '\\$&').replace(/\p{Cc}/gu, '')}"`;

/**
 * The repository that commands find at `.git`, and those of the submodules: HEAD on the default branch's name, the
 * remote's branches and the tags. It is written as plain files, and warroom's own git never reads it.
 */
export class PrivateRepository {
  private written: CheckedOut | null = null;
  private exists = false;
  private readable: string[] = [];

  constructor(
    private readonly mirror: Mirror,
    readonly dir: string,
    private readonly withoutEnv: boolean,
  ) {}

  /** Brings it up to date, and puts it behind each `.git` under `root`. Returns the folders of its objects. */
  async show(root: string, state: CheckedOut): Promise<string[]> {
    if (this.written !== state) await this.write(state);
    await link(root, '', this.dir);
    for (const [at, { path }] of state.submodules.entries()) await link(root, path, this.dirOf(at));
    return this.readable;
  }

  private dirOf(submodule: number): string {
    return join(this.dir, 'modules', String(submodule));
  }

  private async write(state: CheckedOut): Promise<void> {
    const { mirror } = this;
    this.written = null;
    this.readable = [];
    const own = { mirror, path: '', name: '', url: mirror.remote.url, commit: state.commit };
    // Made once, since the set-up may install hooks in it.
    if (!this.exists) await this.create(this.dir, own);
    this.exists = true;
    await this.fill(this.dir, own, state.index ?? (await indexOf(mirror, state.tree)), state.lfsFiles);
    await rm(join(this.dir, 'modules'), { recursive: true, force: true });
    for (const [at, part] of state.submodules.entries()) {
      await this.create(this.dirOf(at), part);
      await this.fill(this.dirOf(at), part, await indexOf(part.mirror, part.commit), state.lfsFiles);
    }
    this.written = state;
  }

  /** A submodule's objects are among the project's, but its history without `.env` files is its own. */
  private objectsOf({ mirror }: Part): string {
    return this.withoutEnv ? HistoryWithoutEnv.of(mirror).objects : join(this.mirror.dir, 'objects');
  }

  private async create(dir: string, part: Part): Promise<void> {
    await mkdir(join(dir, 'objects/info'), { recursive: true });
    await writeFile(join(dir, 'objects/info/alternates'), `${this.objectsOf(part)}\n`);
    // A path is left out, so that no command pushes to the user's checkout.
    const isRemote = !isLocalPath(part.url) && !part.url.startsWith('file:');
    const origin = isRemote ? `[remote "origin"]\n\turl = ${quoted(withoutCredentials(part.url))}\n` : '';
    await writeFile(join(dir, 'config'), CONFIG + origin);
  }

  private async fill(dir: string, part: Part, index: Buffer, lfsFiles: string[]): Promise<void> {
    const { mirror, commit, path } = part;
    const { branch, refs } = await readRefs(mirror.dir);
    const history = this.withoutEnv ? HistoryWithoutEnv.of(mirror) : null;
    const lines = [
      ...(history ? await history.cover(commit, refs) : refs).map(({ id, name }) => `${id} ${name}`),
      ...(path === '' ? [`${commit} refs/heads/${branch}`] : []),
    ];
    const filled = new Set(lfsFiles);
    const isSwapped = (file: string): boolean => filled.has(join(path, file)) || (this.withoutEnv && isEnvPath(file));
    const shallow = await readFile(join(mirror.dir, 'shallow')).catch(() => null);
    await Promise.all(['refs', 'shallow'].map((name) => rm(join(dir, name), { recursive: true, force: true })));
    await mkdir(join(dir, 'refs/heads'), { recursive: true });
    await Promise.all([
      replace(join(dir, 'HEAD'), path === '' ? `ref: refs/heads/${branch}\n` : `${commit}\n`),
      replace(join(dir, 'packed-refs'), lines.map((line) => `${line}\n`).join('')),
      replace(join(dir, 'index'), filled.size > 0 || this.withoutEnv ? assumeUnchanged(index, isSwapped) : index),
      shallow && writeFile(join(dir, 'shallow'), shallow),
    ]);
    this.readable.push(this.objectsOf(part));
  }
}

function indexOf(mirror: Mirror, treeish: string): Promise<Buffer> {
  return mirror.once(treeish, 'index', () => withIndex(mirror, treeish, (env) => readFile(env.GIT_INDEX_FILE ?? '')));
}

/** The place of a `.git`, unless a command has made a link of a folder on the way. */
async function placeOfGit(root: string, folder: string): Promise<string | null> {
  const place = join(root, folder, '.git');
  if (folder === '') return place;
  return (await realpath(dirname(place)).catch(() => null)) === join(await realpath(root), folder) ? place : null;
}

/** A link and not git's own kind of file, since some build tools look for a folder. */
async function link(root: string, folder: string, gitDir: string): Promise<void> {
  const place = await placeOfGit(root, folder);
  if (!place || (await readlink(place).catch(() => null)) === gitDir) return;
  await rm(place, { recursive: true, force: true });
  await symlink(gitDir, place);
}

/** Takes the `.git` out of a submodule's folder, which git would otherwise leave behind. */
export async function unlinkSubmodule(root: string, folder: string): Promise<void> {
  const place = await placeOfGit(root, folder);
  if (place) await rm(place, { recursive: true, force: true });
}
