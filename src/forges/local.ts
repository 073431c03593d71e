import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Mirror } from '../git/mirror.ts';
import { code, inline, paragraphs } from '../render/markdown.ts';
import { shellQuote } from '../sandbox/shell-quote.ts';
import { contains, takenError, writableRef } from './branches.ts';
import { type Forge, markerComment, type NewPullRequest, type PullRequest } from './forge.ts';

const DRAFT_HEADING = '# Draft: ';

function shellWord(word: string): string {
  return /^[\w./:@+-]+$/.test(word) ? word : shellQuote(word);
}

/** The forge that needs no account: the branch stays in warroom's mirror, and the pull request is a Markdown file. */
export class LocalForge implements Forge {
  private readonly dir: string;

  constructor(dir: string) {
    this.dir = dir;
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
    // Written aside and renamed, so that a kill cannot leave half a pull request.
    const aside = `${path}.${randomUUID()}.tmp`;
    await writeFile(aside, `${text}\n`);
    await rename(aside, path);
    return { url: pathToFileURL(path).href, state: 'open', draft };
  }

  fetchCommand(mirror: Mirror, branch: string): string {
    return `git fetch ${shellWord(mirror.dir)} ${shellWord(`${branch}:${branch}`)}`;
  }

  private pathOf(branch: string): string {
    return join(this.dir, `${branch.replace(/[^\w.-]+/g, '-')}.md`);
  }
}
