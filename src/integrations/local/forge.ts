import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { code, inline, paragraphs } from '../../render/markdown.ts';
import type { Files } from '../../store/shared/files.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { contains, noPullRequestError, takenError, writableRef } from '../forge/branches.ts';
import { NO_FEEDBACK } from '../forge/feedback.ts';
import {
  type Forge,
  marked,
  markerComment,
  type NewPullRequest,
  type OpenPullRequest,
  type PullRequest,
  type PullRequestStatus,
} from '../forge/forge.ts';
import { inBundles, inMirror, type LocalBranches, shellWord } from './branches.ts';

const DRAFT_HEADING = '# Draft: ';

/** The forge that needs no account: the branch stays with warroom, and the pull request is a Markdown file. */
export class LocalForge implements Forge {
  readonly hosted = false;
  private readonly dir: string;
  private readonly files: Files;
  private readonly branches: LocalBranches;
  private readonly openMirror: () => Promise<Mirror>;

  constructor(dir: string, files: Files, openMirror: () => Promise<Mirror>) {
    this.dir = dir;
    this.files = files;
    this.branches = files.shared ? inBundles(dir, files) : inMirror;
    this.openMirror = openMirror;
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
    const page = await this.files.read(this.pathOf(branch));
    if (!page) return null;
    return { url: await this.urlOf(branch), state: 'open', draft: page.toString().startsWith(DRAFT_HEADING) };
  }

  async ensurePullRequest({ branch, base, title, body, draft, marker }: NewPullRequest): Promise<PullRequest> {
    const text = paragraphs(
      `${draft ? DRAFT_HEADING : '# '}${inline(title)}`,
      `Merges ${code(branch)} into ${code(base)}.`,
      body.trimEnd(),
      markerComment(marker),
    );
    await this.files.write(this.pathOf(branch), `${text}\n`);
    return { url: await this.urlOf(branch), state: 'open', draft };
  }

  async listOpenPullRequests(branchPrefix: string): Promise<OpenPullRequest[]> {
    const mirror = await this.openMirror();
    const base = await mirror.find('HEAD');
    if (!base) return [];
    const pulls: OpenPullRequest[] = [];
    for (const branch of await this.branches.unmerged(mirror, base)) {
      const pull = branch.startsWith(branchPrefix) && (await this.findPullRequest(branch));
      if (pull) pulls.push({ number: null, url: pull.url, branch });
    }
    return pulls;
  }

  fetchBranch(mirror: Mirror, branch: string): Promise<string | null> {
    return this.branches.tip(mirror, branch);
  }

  async pullRequestStatus(mirror: Mirror, branch: string): Promise<PullRequestStatus | null> {
    const [pull, head] = await Promise.all([this.findPullRequest(branch), this.fetchBranch(mirror, branch)]);
    if (!pull || !head) return null;
    await mirror.fetch();
    const merged = await contains(mirror, await mirror.resolve(), head);
    return { state: merged ? 'merged' : 'open', url: pull.url, head, ...NO_FEEDBACK };
  }

  async ensureComment(branch: string, { key, text }: { key: string; text: string }): Promise<void> {
    const path = this.pathOf(branch);
    const page = (await this.files.read(path))?.toString();
    if (page === undefined) throw noPullRequestError(branch);
    if (!page.includes(markerComment(key))) await this.files.write(path, `${page}\n---\n\n${marked(text, key)}`);
  }

  async fetchCommand(mirror: Mirror, branch: string): Promise<string> {
    return `git fetch ${shellWord(await this.branches.source(mirror, branch))} ${shellWord(`${branch}:${branch}`)}`;
  }

  private async urlOf(branch: string): Promise<string> {
    return pathToFileURL(await this.files.addressOf(this.pathOf(branch))).href;
  }

  private pathOf(branch: string): string {
    return join(this.dir, `${branch.replace(/[^\w.-]+/g, '-')}.md`);
  }
}
