import { UsageError } from '../../domain/errors.ts';
import type { ReviewedCommit } from '../../domain/review/review.ts';
import { splitNul, tryGit } from '../../workspace/git/git.ts';
import { isCheckout, localFolder } from '../../workspace/git/local-repository.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';

const USUAL_TRUNKS = ['main', 'master', 'trunk', 'develop'];
const REMOTES = ['upstream', 'origin'];
const MAX_COMMITS = 500;

/** Names as their user means them: a checkout knows `origin/main` and `@{upstream}`, which its mirror does not. */
export class Revisions {
  constructor(
    readonly mirror: Mirror,
    readonly checkout: string | null,
  ) {}

  async find(rev: string): Promise<string | null> {
    if (!this.checkout) return /^[0-9a-f]{40}$/.test(rev) ? this.mirror.resolve(rev) : this.mirror.find(rev);
    const commit =
      (await commitInCheckout(this.checkout, rev)) ?? (await commitInCheckout(this.checkout, `origin/${rev}`));
    return commit && this.mirror.resolve(commit);
  }

  async resolve(rev: string): Promise<string> {
    return (await this.find(rev)) ?? this.mirror.resolve(rev);
  }

  async isBranch(rev: string): Promise<boolean> {
    if (rev === 'HEAD' || /[~^@]/.test(rev)) return false;
    if (!this.checkout) return (await this.mirror.find(`refs/remotes/origin/${rev}`)) !== null;
    for (const prefix of ['refs/heads', 'refs/remotes', 'refs/remotes/origin']) {
      if (await commitInCheckout(this.checkout, `${prefix}/${rev}`)) return true;
    }
    return false;
  }

  /** The default branch. A checkout's own HEAD is merely where its user stands, so its remotes are asked first. */
  async trunk(): Promise<string> {
    if (!this.checkout) return this.mirror.defaultBranch();
    for (const remote of REMOTES) {
      const ref = await askCheckout(this.checkout, ['symbolic-ref', '--quiet', `refs/remotes/${remote}/HEAD`]);
      if (ref) return ref.replace(`refs/remotes/${remote}/`, '');
    }
    for (const name of USUAL_TRUNKS) if (await this.isBranch(name)) return name;
    return this.mirror.defaultBranch();
  }

  /** Where `head` left `branch`. A checkout's copy of a branch may lag behind its remotes', so the latest point counts. */
  async forkPoint(head: string, branch: string): Promise<string> {
    const tips = [await this.resolve(branch)];
    const copies = this.checkout && (await this.isBranch(branch)) ? REMOTES : [];
    for (const remote of copies) tips.push((await this.find(`refs/remotes/${remote}/${branch}`)) ?? '');
    const base = await mergeBase(this.mirror, head, ...tips.filter(Boolean));
    if (base) return base;
    throw new UsageError(
      `The target shares no history with ${branch}: name its base with --base, or deepen the clone.`,
    );
  }
}

export async function mergeBase(mirror: Mirror, ...commits: string[]): Promise<string | null> {
  const { exitCode, stdout } = await mirror.try(['merge-base', ...commits]);
  return exitCode === 0 ? stdout.toString().trim() : null;
}

/** Whether a shallow clone ends at `commit`, which then seems to add every file. */
export async function isCutOff(mirror: Mirror, commit: string): Promise<boolean> {
  const [header = ''] = (await mirror.text(['cat-file', 'commit', commit])).split('\n\n', 1);
  return /^parent /m.test(header) && (await mirror.find(`${commit}^`)) === null;
}

/** The commits that `head` has and `base` lacks, oldest first. */
export async function commitsBetween(mirror: Mirror, base: string | null, head: string): Promise<ReviewedCommit[]> {
  const format = ['-z', '--reverse', '--topo-order', `-${MAX_COMMITS}`, '--format=%H%n%an%n%aI%n%s%n%b'];
  return splitNul(await mirror.text(['log', ...format, head, ...(base ? [`^${base}`] : [])])).map((entry) => {
    const [sha = '', author = '', date = '', subject = '', ...body] = entry.split('\n');
    return { sha, author, date, subject, body: body.join('\n').trim() };
  });
}

/** The folder of the checkout that `repo` names, or null for a bare repository or a URL. */
export async function checkoutOf(repo: string): Promise<string | null> {
  return (await isCheckout(repo)) ? localFolder(repo) : null;
}

/** What git prints in a user's checkout, or null if it fails. Without optional locks not even the index is refreshed. */
export async function askCheckout(folder: string, args: string[]): Promise<string | null> {
  const { exitCode, stdout } = await tryGit(['--no-optional-locks', '-C', folder, ...args], { userConfig: true });
  return exitCode === 0 ? stdout.toString().replace(/\n$/, '') : null;
}

export function commitInCheckout(folder: string, rev: string): Promise<string | null> {
  return askCheckout(folder, ['rev-parse', '--verify', '--quiet', '--end-of-options', `${rev}^{commit}`]);
}

export function currentBranch(folder: string): Promise<string | null> {
  return askCheckout(folder, ['symbolic-ref', '--quiet', '--short', 'HEAD']);
}
