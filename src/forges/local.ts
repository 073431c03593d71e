import { existsSync } from 'node:fs';
import { mkdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { writeAtomically } from '../files/write-atomically.ts';
import type { Mirror } from '../git/mirror.ts';
import { code, inline, paragraphs } from '../render/markdown.ts';
import { shellQuote } from '../sandbox/shell-quote.ts';
import { contains, noPullRequestError, takenError, writableRef } from './branches.ts';
import { NO_FEEDBACK } from './feedback.ts';
import {
  type Forge,
  marked,
  markerComment,
  type NewPullRequest,
  type OpenPullRequest,
  type PullRequest,
  type PullRequestStatus,
} from './forge.ts';

const DRAFT_HEADING = '# Draft: ';

function shellWord(word: string): string {
  return /^[\w./:@+-]+$/.test(word) ? word : shellQuote(word);
}

/** The forge that needs no account: the branch stays in warroom's mirror, and the pull request is a Markdown file. */
export class LocalForge implements Forge {
  readonly hosted = false;
  private readonly dir: string;
  private readonly openMirror: () => Promise<Mirror>;

  constructor(dir: string, openMirror: () => Promise<Mirror>) {
    this.dir = dir;
    this.openMirror = openMirror;
  }

  async ensureBranch(mirror: Mirror, branch: string, commit: string): Promise<void> {
    const ref = await writableRef(mirror, branch);
    const tip = await mirror.find(ref);
    if (tip && (await contains(mirror, tip, commit))) return;
    if (tip && !(await contains(mirror, commit, tip))) {
      const remove = `git -C ${shellWord(mirror.dir)} branch -D ${shellWord(branch)}`;
      throw takenError(branch, `delete it with \`${remove}\`, then ship again`);
    }
    await mirror.text(['update-ref', ref, commit, tip ?? '']);
  }

  async findPullRequest(branch: string): Promise<PullRequest | null> {
    const path = this.pathOf(branch);
    if (!existsSync(path)) return null;
    const draft = (await readFile(path, 'utf8')).startsWith(DRAFT_HEADING);
    return { url: pathToFileURL(path).href, state: 'open', draft };
  }

  async ensurePullRequest({ branch, base, title, body, draft, marker }: NewPullRequest): Promise<PullRequest> {
    const path = this.pathOf(branch);
    const text = paragraphs(
      `${draft ? DRAFT_HEADING : '# '}${inline(title)}`,
      `Merges ${code(branch)} into ${code(base)}.`,
      body.trimEnd(),
      markerComment(marker),
    );
    await mkdir(this.dir, { recursive: true });
    await writeAtomically(path, `${text}\n`);
    return { url: pathToFileURL(path).href, state: 'open', draft };
  }

  async listOpenPullRequests(branchPrefix: string): Promise<OpenPullRequest[]> {
    const mirror = await this.openMirror();
    const base = await mirror.find('HEAD');
    if (!base) return [];
    const names = await mirror.value([
      'for-each-ref',
      `--no-merged=${base}`,
      '--format=%(refname:lstrip=2)',
      'refs/heads',
    ]);
    return names
      .split('\n')
      .filter((branch) => branch.startsWith(branchPrefix) && existsSync(this.pathOf(branch)))
      .map((branch) => ({ number: null, url: pathToFileURL(this.pathOf(branch)).href, branch }));
  }

  fetchBranch(mirror: Mirror, branch: string): Promise<string | null> {
    return mirror.find(`refs/heads/${branch}`);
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
    if (!existsSync(path)) throw noPullRequestError(branch);
    const page = await readFile(path, 'utf8');
    if (!page.includes(markerComment(key))) await writeAtomically(path, `${page}\n---\n\n${marked(text, key)}`);
  }

  fetchCommand(mirror: Mirror, branch: string): string {
    return `git fetch ${shellWord(mirror.dir)} ${shellWord(`${branch}:${branch}`)}`;
  }

  private pathOf(branch: string): string {
    return join(this.dir, `${branch.replace(/[^\w.-]+/g, '-')}.md`);
  }
}
