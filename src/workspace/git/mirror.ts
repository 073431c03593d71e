import { createHash, randomUUID } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, symlink } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UnavailableError, UsageError } from '../../domain/errors.ts';
import type { CommitInfo } from '../../domain/evidence.ts';
import { MAX_FILE_BYTES } from '../../domain/limits.ts';
import { firstLine } from '../../domain/text.ts';
import { saysDiskIsFull } from '../disk.ts';
import {
  corruptPacks,
  holdsObjects,
  isRepository,
  salvage,
  suggestsCorruption,
  suggestsDamage,
} from './damaged-mirror.ts';
import { GitError, type GitOptions, type GitResult, git, splitNul, tryGit } from './git.ts';
import { deepen, fetchOnTop, incompleteClone, REMEDIES } from './incomplete-clone.ts';
import { ALL_REFS, DEFAULT_TIP, forgetRefs } from './refs.ts';
import { isLocalPath, type Remote, repoName, withoutPassword } from './remote.ts';
import { RemoteRepository, type Transfer } from './remote-repository.ts';

export interface TreeEntry {
  mode: string;
  blob: string;
  path: string;
}

/** The last commit of a mirror that has no later history, and the whole mirror that it copies from. */
interface CutOff {
  commit: string;
  whole(): Promise<Mirror>;
}

const FETCH_ATTEMPTS = 4;
const REMEMBERED_RESULTS = 64;
const OBJECT_ID = /^[0-9a-f]{40}$/;

/** Built aside and renamed, so that neither a kill nor a second process meets half a repository. */
async function ensureBare(dir: string, sharedObjects?: string): Promise<void> {
  if (existsSync(dir)) return;
  await mkdir(dirname(dir), { recursive: true });
  const draft = await mkdtemp(`${dir}.new-`);
  await git(['init', '--quiet', '--bare', '--template=', draft]);
  if (sharedObjects) {
    await rm(join(draft, 'objects'), { recursive: true });
    await symlink(sharedObjects, join(draft, 'objects'));
  }
  await rename(draft, dir).catch(() => rm(draft, { recursive: true }));
}

/**
 * warroom's own bare copy of a repository. The remote's branches are under `refs/remotes/origin/`,
 * which leaves `refs/heads/` to the branches that warroom makes.
 */
export class Mirror {
  /** Why the last fetch left history cut short, with the remedy; null if it did not. */
  cutShort: string | null = null;
  private readonly known = new Map<string, Promise<unknown>>();
  private readonly submodules = new Map<string, Promise<Mirror>>();
  private fetchCount = 0;
  /** What git has said that proved to be no damage, and is not looked into again. */
  private readonly falseAlarms = new Set<string>();
  private remaking: Promise<void> | null = null;
  /** A draft is never made again: its faults are the source's. */
  private isDraft = false;
  private folderId = '';

  private constructor(
    readonly dir: string,
    readonly remote: Remote,
    private readonly parent: Mirror | null = null,
    private readonly cutOff: CutOff | null = null,
  ) {}

  /** Opens the mirror of `url` under `root`, creating an empty one if need be. */
  static async open(root: string, url: string, credentials?: Remote['credentials']): Promise<Mirror> {
    const dir = join(root, `${repoName(url)}-${createHash('sha256').update(url).digest('hex').slice(0, 8)}.git`);
    await ensureBare(dir);
    return new Mirror(dir, { url, credentials });
  }

  /** A mirror that holds one commit with its ancestors and their tags, and never gets any other object of the remote. */
  static async openUpTo(dir: string, remote: Remote, cutOff: CutOff): Promise<Mirror> {
    await ensureBare(dir);
    return new Mirror(dir, remote, null, cutOff);
  }

  /** The mirror of a submodule. It has refs of its own and shares the objects, so that one tree can hold files of both. */
  submodule(name: string): Promise<Mirror> {
    const dir = join(this.dir, 'modules', createHash('sha256').update(name).digest('hex').slice(0, 16));
    if (!existsSync(dir)) this.submodules.delete(name);
    const opened =
      this.submodules.get(name) ?? ensureBare(dir, '../../objects').then(() => new Mirror(dir, { url: dir }, this));
    this.submodules.set(name, opened);
    opened.catch(() => this.submodules.delete(name));
    return opened;
  }

  /** Goes up with each fetch of the project, for answers that may change with one. */
  get fetches(): number {
    return this.parent?.fetches ?? this.fetchCount;
  }

  /** The same on every machine. */
  get name(): string {
    return basename(this.dir, '.git');
  }

  /** Changes when the folder is made again, by any process. What is remembered of its objects is then void. */
  get generation(): string {
    return this.parent?.generation ?? this.folderId;
  }

  /** Makes the mirror again if it was deleted. It starts no process unless it was. */
  async ensurePresent(signal?: AbortSignal): Promise<void> {
    if (this.remaking || !isRepository(this.dir)) await this.remake(signal);
    const stats = statSync(this.dir, { throwIfNoEntry: false });
    const folderId = `${stats?.ino} ${statSync(join(this.dir, 'config'), { throwIfNoEntry: false })?.mtimeMs}`;
    if (folderId === this.folderId) return;
    this.folderId = folderId;
    for (const memory of [this.known, this.submodules, this.falseAlarms]) memory.clear();
  }

  /** If git fails because part of the mirror is gone, the mirror is made again and the command repeated. */
  async try(args: string[], options?: GitOptions): Promise<GitResult> {
    const run = (): Promise<GitResult> => tryGit([`--git-dir=${this.dir}`, ...args], options);
    const result = await run();
    const { exitCode, stderr } = result;
    if (exitCode === 0 || !suggestsDamage(stderr) || this.falseAlarms.has(stderr)) return result;
    if (await this.remakeIfDamaged(options?.signal, stderr)) return run();
    if (this.falseAlarms.size > REMEMBERED_RESULTS) this.falseAlarms.clear();
    this.falseAlarms.add(stderr);
    return result;
  }

  async bytes(args: string[], options?: GitOptions): Promise<Buffer> {
    const result = await this.try(args, options);
    if (result.exitCode !== 0) throw new GitError(args, result);
    return result.stdout;
  }

  async text(args: string[], options?: GitOptions): Promise<string> {
    return (await this.bytes(args, options)).toString();
  }

  /** For commands that print one value, such as an object id. */
  async value(args: string[], options?: GitOptions): Promise<string> {
    return (await this.text(args, options)).trim();
  }

  /** The mirror's own remote, or another one. The credentials are the mirror's unless others are given. */
  reach({ url, credentials = this.remote.credentials }: Remote, signal?: AbortSignal): RemoteRepository {
    return new RemoteRepository(this.dir, { url, credentials }, signal);
  }

  /** Brings the branches, the tags and the name of the default branch up to date. The first time, this is the clone. */
  async fetch(signal?: AbortSignal): Promise<void> {
    await this.ensurePresent(signal);
    if (this.cutOff) return this.copyUpTo(this.cutOff, signal);
    const origin = this.reach(this.remote, signal);
    const head = await this.remoteHead(origin);
    const clone = await incompleteClone(this.remote.url);
    const failure = clone && (await deepen(this.dir, clone, (url) => this.reach({ url }, signal)));
    const problem =
      clone && failure && `${this.label} is a ${clone.kind} clone, and ${failure}: ${REMEDIES[clone.kind]}.`;
    // Two incidents may fetch at once, and git gives each ref's lock to one of them.
    for (let attempt = 1; ; attempt++) {
      const result = await (clone ? fetchOnTop(origin) : origin.fetch(ALL_REFS, ['--prune', '--update-shallow']));
      if (result.ok) break;
      if (saysDiskIsFull(result.stderr)) throw origin.failure('fetch', result);
      if (attempt === 1 && (await this.remakeIfDamaged(signal))) return;
      if (problem && clone.kind === 'partial') throw new UsageError(problem);
      if (attempt === FETCH_ATTEMPTS) throw this.unreadable(result);
      await sleep(attempt * 200);
    }
    if (head !== (await this.defaultBranch())) await this.try(['symbolic-ref', 'HEAD', `refs/remotes/origin/${head}`]);
    const isShallow = existsSync(join(this.dir, 'shallow'));
    this.cutShort = isShallow
      ? problem || `${this.label} is shallow, as is its source: give a whole clone as \`repo\`.`
      : null;
    this.fetchCount++;
    await forgetRefs(this.dir);
    // A fetch that has nothing to bring does not notice lost files.
    if (!(await holdsObjects(this.dir, ['--no-walk', DEFAULT_TIP]))) await this.remakeIfDamaged(signal);
  }

  /** Whether the commit is here with all its history and files. */
  holdsWhole(commit: string): Promise<boolean> {
    return holdsObjects(this.dir, [commit, '--not', '--all']);
  }

  /** Copies in the default branch of another mirror, and returns its tip. */
  async borrowDefault(other: Mirror): Promise<string> {
    const tip = await other.resolve();
    if (await this.find(tip)) return tip;
    const source = this.reach({ url: other.dir });
    const result = await source.fetch([tip], ['--update-shallow']);
    if (!result.ok) throw source.failure('fetch', result);
    return tip;
  }

  async defaultBranch(): Promise<string> {
    return (await this.value(['symbolic-ref', 'HEAD'])).replace('refs/remotes/origin/', '');
  }

  /** The commit that `rev` names, or null. Branch names and `HEAD` mean the remote's. */
  async find(rev: string): Promise<string | null> {
    const spellings = /^(HEAD|@)([~^].*)?$/.test(rev)
      ? [rev.replace(/^(HEAD|@)/, DEFAULT_TIP)]
      : [`refs/remotes/origin/${rev}`, rev];
    for (const spelling of spellings) {
      const result = await this.try(['rev-parse', '--verify', '--quiet', '--end-of-options', `${spelling}^{commit}`]);
      if (result.exitCode === 0) return result.stdout.toString().trim();
    }
    return null;
  }

  /** Like `find`, but asks the remote for a commit that no branch or tag holds, and throws if there is none. */
  async resolve(rev = 'HEAD'): Promise<string> {
    const known = await this.find(rev);
    if (known) return known;
    if (OBJECT_ID.test(rev) && !this.cutOff) {
      await this.reach(this.remote).fetch([rev]);
      if (await this.find(rev)) return rev;
    }
    const recovered = (await this.remakeIfDamaged()) && (await this.find(rev));
    if (recovered) return recovered;
    throw new UsageError(`${this.label} has no revision "${rev}": name one of its branches, tags or commits.`);
  }

  treeOf(rev: string): Promise<string> {
    return this.once(rev, 'tree', () => this.value(['rev-parse', '--verify', '--end-of-options', `${rev}^{tree}`]));
  }

  /** Objects never change, so what follows from an id is kept for a while: starting git costs more than most answers. */
  once<T>(rev: string, question: string, answer: () => Promise<T>): Promise<T> {
    if (!OBJECT_ID.test(rev)) return answer();
    const key = createHash('sha256').update(rev).update(question).digest('hex');
    const result = (this.known.get(key) as Promise<T> | undefined) ?? answer();
    this.known.delete(key);
    this.known.set(key, result);
    result.catch(() => this.known.delete(key));
    const [oldest = ''] = this.known.keys();
    if (this.known.size > REMEMBERED_RESULTS) this.known.delete(oldest);
    return result;
  }

  /** Null if the two share no history. */
  async mergeBase(one: string, other: string): Promise<string | null> {
    return (await this.try(['merge-base', '--end-of-options', one, other])).stdout.toString().trim() || null;
  }

  async commitInfo(rev: string): Promise<CommitInfo> {
    const line = await this.value(['log', '-1', '--format=%H%x00%s%x00%an%x00%aI', '--end-of-options', rev]);
    const [sha = '', subject = '', author = '', date = ''] = line.split('\0');
    return { sha, subject, author, date };
  }

  /** Every file of a commit or tree, symlinks and submodules included. */
  async entries(treeish: string): Promise<TreeEntry[]> {
    const listing = await this.once(treeish, 'entries', () =>
      this.text(['ls-tree', '-r', '-z', '--end-of-options', treeish]),
    );
    return splitNul(listing).map((entry) => {
      const tab = entry.indexOf('\t');
      const [mode = '', , blob = ''] = entry.slice(0, tab).split(' ');
      return { mode, blob, path: entry.slice(tab + 1) };
    });
  }

  /** For a caller that has just made `tree`. */
  rememberEntries(tree: string, entries: TreeEntry[]): void {
    const listing = entries.map(({ mode, blob, path }) => `${mode} - ${blob}\t${path}\0`).join('');
    void this.once(tree, 'entries', async () => listing);
  }

  writeBlob(content: Buffer): Promise<string> {
    const name = createHash('sha256').update(content).digest('hex').slice(0, 40);
    return this.once(name, 'blob', () => this.value(['hash-object', '-w', '--stdin'], { input: content }));
  }

  /** Null if there is no such file, or if it is too large to be source. */
  async readFile(treeish: string, path: string): Promise<Buffer | null> {
    const result = await this.try(['cat-file', 'blob', '--end-of-options', `${treeish}:${path}`], {
      maxBytes: MAX_FILE_BYTES,
    });
    return result.exitCode === 0 ? result.stdout : null;
  }

  /** Whether it was damaged. */
  private async remakeIfDamaged(signal?: AbortSignal, stderr = ''): Promise<boolean> {
    if (this.isDraft || this.parent) return false;
    // HEAD names a branch that does not exist before the first fetch, so it is left out.
    const isWhole = isRepository(this.dir) && (await holdsObjects(this.dir, ['--glob=refs/*']));
    const isCorrupt = isWhole && suggestsCorruption(stderr) && (await corruptPacks(this.dir)).length > 0;
    if (isWhole && !isCorrupt) return false;
    await this.remake(signal);
    await this.ensurePresent(signal);
    return true;
  }

  private remake(signal?: AbortSignal): Promise<void> {
    this.remaking ??= this.replaceWithDraft(signal).finally(() => {
      this.remaking = null;
    });
    return this.remaking;
  }

  /** What is left stays in place until the new mirror is whole, so a source that is down costs none of its branches. */
  private async replaceWithDraft(signal?: AbortSignal): Promise<void> {
    await mkdir(dirname(this.dir), { recursive: true });
    const aside = await mkdtemp(`${this.dir}.new-`);
    try {
      const draft = new Mirror(join(aside, 'draft.git'), this.remote, null, this.cutOff);
      draft.isDraft = true;
      await ensureBare(draft.dir);
      await draft.fetch(signal);
      const earlier = await salvage(this.dir, draft.dir);
      // Not under `aside`, so that it outlasts any failure from here on.
      const damaged = `${this.dir}.damaged-${randomUUID().slice(0, 8)}`;
      await rename(this.dir, damaged).catch(() => {});
      await rename(draft.dir, this.dir).catch((error) => {
        // Another process may have been quicker.
        if (!isRepository(this.dir)) throw error;
      });
      this.cutShort = draft.cutShort;
      this.fetchCount++;
      // Runs under way may have written to it until the rename.
      const { lost } = await salvage(damaged, this.dir, earlier);
      if (lost.length === 0) await rm(damaged, { recursive: true, force: true });
      else process.emitWarning(`Could not restore ${lost.join(', ')} in ${this.dir}: what is left is in ${damaged}.`);
    } finally {
      await rm(aside, { recursive: true, force: true });
    }
  }

  /** A fetch sends only what its refs reach, whereas a local clone would link every pack. */
  private async copyUpTo({ commit, whole }: CutOff, signal?: AbortSignal): Promise<void> {
    if ((await this.find('HEAD')) === commit) return;
    const mirror = await whole();
    const branch = `refs/remotes/origin/${await mirror.defaultBranch()}`;
    const tags = await mirror.value([
      'for-each-ref',
      '--format=+%(refname):%(refname)',
      `--merged=${commit}`,
      'refs/tags',
    ]);
    const source = this.reach({ url: mirror.dir }, signal);
    const result = await source.fetch(
      [`+${commit}:${branch}`, ...tags.split('\n').filter(Boolean)],
      ['--update-shallow'],
    );
    if (!result.ok) throw source.failure('fetch', result);
    await this.text(['symbolic-ref', 'HEAD', branch]);
    await forgetRefs(this.dir);
    // Last, since it marks the copy as whole.
    await this.text(['update-ref', DEFAULT_TIP, commit]);
  }

  private get label(): string {
    return withoutPassword(this.remote.url);
  }

  /** The remote's default branch. A checkout with a detached HEAD has none, and is taken to call it main. */
  private async remoteHead(origin: RemoteRepository): Promise<string> {
    let result = await origin.list('HEAD');
    // git can take a proxy's page for an empty repository.
    if (result.ok && result.stdout === '') result = await origin.list('HEAD');
    if (!result.ok) throw this.unreadable(result);
    if (result.stdout === '')
      throw new UsageError(`${this.label} has no commit on its default branch: commit the code first.`);
    return /^ref: refs\/heads\/(\S+)/.exec(result.stdout)?.[1] ?? 'main';
  }

  private unreadable({ stderr }: Transfer): Error {
    if (!isRepository(this.dir)) {
      return new UnavailableError(
        `warroom's mirror ${this.dir} was deleted while in use: try again, which makes it anew.`,
      );
    }
    const cause = firstLine(stderr).replace(/^fatal: /, '');
    return isLocalPath(this.remote.url)
      ? new UsageError(`Cannot read a git repository at ${this.label} (${cause}): give the path or URL of one.`)
      : new UnavailableError(`Cannot fetch ${this.label} (${cause}): check the URL, the network and the credentials.`);
  }
}
