import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { firstLine } from '../../domain/text.ts';
import { code, inline, paragraphs } from '../../render/markdown.ts';
import type { Files } from '../../store/shared/files.ts';
import { mergeWithBase } from '../../workspace/commit/merge-with-base.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { contains, takenError, writableRef } from '../forge/branches.ts';
import { marked } from '../forge/comments.ts';
import { type Feedback, NO_FEEDBACK } from '../forge/feedback.ts';
import type { Forge, NewPullRequest, OwnComment, PullRequest } from '../forge/forge.ts';
import { inBundles, inMirror, type LocalBranches, shellWord } from './branches.ts';

const DRAFT_HEADING = '# Draft: ';
/** A rule after a marker parts the description from the first comment, and each comment from the next. */
const DIVIDER = /(?<=-->)\n\n---\n\n/g;

/** After a squash or a rebase the commits are others, but the branch has nothing left to bring. */
async function isMerged(mirror: Mirror, head: string, tip: string): Promise<boolean> {
  if (await contains(mirror, head, tip)) return true;
  const merge = await mergeWithBase(mirror, { head, tip });
  return merge?.unresolved.length === 0 && merge.tree === (await mirror.treeOf(head));
}

/** The forge that needs no account: the branch stays with warroom, and the pull request is a Markdown file. */
export class LocalForge implements Forge {
  readonly hosted = false;
  private readonly branches: LocalBranches;

  constructor(
    private readonly dir: string,
    private readonly files: Files,
    private readonly openMirror: () => Promise<Mirror>,
  ) {
    this.branches = files.shared ? inBundles(dir, files) : inMirror;
  }

  async ensureBranch(mirror: Mirror, branch: string, commit: string): Promise<void> {
    await writableRef(mirror, branch);
    const tip = await this.branches.tip(mirror, branch);
    if (tip && (await contains(mirror, tip, commit))) return;
    if (tip && !(await contains(mirror, commit, tip))) {
      const remove = await this.branches.removal(mirror, branch);
      throw takenError(branch, `delete it with \`${remove}\`, then ship again`);
    }
    await this.branches.move(mirror, branch, tip, commit);
  }

  async findPullRequest(branch: string): Promise<PullRequest | null> {
    const [description] = await this.read(branch);
    return description ? this.toPullRequest(branch, description) : null;
  }

  async ensurePullRequest({ branch, base, title, body, draft, marker }: NewPullRequest): Promise<PullRequest> {
    const heading = `${draft ? DRAFT_HEADING : '# '}${inline(title)}`;
    const description = marked(paragraphs(heading, `Merges ${code(branch)} into ${code(base)}.`, body), marker);
    await this.write(branch, [description]);
    return this.toPullRequest(branch, description);
  }

  async listOpenPullRequests(branchPrefix: string): Promise<PullRequest[]> {
    const mirror = await this.openMirror();
    const base = await mirror.find('HEAD');
    if (!base) return [];
    const pulls: PullRequest[] = [];
    for (const branch of await this.branches.unmerged(mirror, base)) {
      const pull = branch.startsWith(branchPrefix) && (await this.findPullRequest(branch));
      if (pull) pulls.push(pull);
    }
    return pulls;
  }

  fetchBranch(mirror: Mirror, branch: string): Promise<string | null> {
    return this.branches.tip(mirror, branch);
  }

  async pullRequestStatus(mirror: Mirror, branch: string): Promise<(PullRequest & Feedback) | null> {
    const pull = await this.findPullRequest(branch);
    if (!pull?.head) return null;
    await mirror.fetch();
    const merged = await isMerged(mirror, await mirror.resolve(), pull.head);
    return { ...pull, state: merged ? 'merged' : 'open', ...NO_FEEDBACK };
  }

  async ownComments({ headBranch, url }: PullRequest): Promise<OwnComment[]> {
    return (await this.read(headBranch)).map((body, id) => ({ id, kind: 'conversation' as const, body, url })).slice(1);
  }

  async writeComment({ headBranch, url }: PullRequest, body: string, id?: number): Promise<string> {
    const parts = await this.read(headBranch);
    await this.write(headBranch, parts.toSpliced(id ?? parts.length, 1, body));
    return url;
  }

  async fetchCommand(mirror: Mirror, branch: string): Promise<string> {
    return `git fetch ${shellWord(await this.branches.source(mirror, branch))} ${shellWord(`${branch}:${branch}`)}`;
  }

  private async toPullRequest(headBranch: string, description: string): Promise<PullRequest> {
    const url = pathToFileURL(await this.files.addressOf(this.pathOf(headBranch))).href;
    const head = (await this.fetchBranch(await this.openMirror(), headBranch)) ?? '';
    const draft = description.startsWith(DRAFT_HEADING);
    const title = firstLine(description).replace(draft ? DRAFT_HEADING : '# ', '');
    return {
      number: 0,
      url,
      title,
      description,
      author: 'warroom',
      state: 'open',
      draft,
      headBranch,
      head,
      fork: false,
    };
  }

  /** The description, then each comment. */
  private async read(branch: string): Promise<string[]> {
    return (await this.files.read(this.pathOf(branch)))?.toString().trimEnd().split(DIVIDER) ?? [];
  }

  private write(branch: string, parts: string[]): Promise<void> {
    const page = parts.map((part) => part.replace(DIVIDER, '\n\n***\n\n')).join('\n\n---\n\n');
    return this.files.write(this.pathOf(branch), `${page}\n`);
  }

  private pathOf(branch: string): string {
    return join(this.dir, `${branch.replace(/[^\p{L}\p{N}\p{M}_.-]+/gu, '-')}.md`);
  }
}
