import { z } from 'zod';
import { plural, shortSha } from '../../domain/text.ts';
import { defineTool } from '../../services/tool.ts';
import { isEnvPath, literal, repositoryPath, WITHOUT_ENV } from '../../workspace/confine.ts';
import { asText, clampRange, lineRange, numbered, splitLines } from './file-text.ts';
import { History, parseChanges, RAW_CHANGES } from './history.ts';
import type { Tool, ToolContext } from './tool.ts';

const REVISIONS = 'A commit id, a tag, or HEAD~3. HEAD, the default, is the commit that your workspace starts from.';
const NO_DRIVERS = ['--no-ext-diff', '--no-textconv'];

export function createGitTools(): Tool[] {
  const history = new History();
  return [logTool(history), showTool(history), blameTool(history)];
}

function logTool(history: History): Tool {
  return defineTool({
    name: 'git_log',
    description:
      'List commits, newest first, as id, date, author and subject. Use it to find when a file or a piece of text ' +
      'changed, then git_show to see the change.',
    input: z.strictObject({
      rev: z.string().optional().describe(`Where to start, or a range such as v1.2..HEAD. ${REVISIONS}`),
      path: z.string().optional().describe('Only commits that changed this file or folder. Renames are followed.'),
      changed_text: z.string().optional().describe('Only commits that added or removed this exact text.'),
      message: z.string().optional().describe('Only commits whose message holds this text.'),
      since: z.string().optional().describe('Only commits after this date, such as 2025-03-01.'),
      limit: z.int().min(1).max(200).optional().describe('How many commits. Default: 30.'),
      skip: z.int().min(0).optional().describe('How many to pass over first.'),
    }),
    readOnly: true,
    async run({ rev, path, changed_text: text, message, since, limit = 30, skip = 0 }, context) {
      const file = repositoryPath(path ?? '.');
      const filters = [
        ...(message ? ['-i', '-F', `--grep=${message}`] : []),
        ...(since ? [`--since=${/^\d{4}-\d\d-\d\d$/.test(since) ? `${since}T00:00:00Z` : since}`] : []),
        ...(text ? [`-S${text}`] : []),
        ...(file && !text ? ['--follow'] : []),
      ];
      const pathspecs = text ? [literal(file), ...WITHOUT_ENV] : file ? [literal(file)] : [];
      // Skipped here, because git's own --skip loses track of renames.
      const format = ['--format=%h %as %an: %s', '--abbrev=10', `--max-count=${skip + limit + 1}`, ...NO_DRIVERS];
      const args = ['log', ...format, ...filters, await range(history, context, rev), '--', ...pathspecs];
      const commits = splitLines(await history.git(context, args)).slice(skip);
      if (commits.length === 0) return 'No commits match. Drop a filter, or check the path with list_files.';
      if (commits.length > limit) commits[limit] = `[There are more. Call again with skip ${skip + limit}.]`;
      return commits.join('\n');
    },
  });
}

async function range(history: History, context: ToolContext, rev = 'HEAD'): Promise<string> {
  const ends = rev.split(/\.{2,3}/, 2);
  return (await Promise.all(ends.map((end) => history.commit(context, end || 'HEAD')))).join('..');
}

function showTool(history: History): Tool {
  return defineTool({
    name: 'git_show',
    description:
      "Show a commit's message and diff (a merge is compared with its first parent). " +
      'With rev written as COMMIT:PATH, show that file as it was at that commit. Uncommitted edits are not in history.',
    input: z.strictObject({
      rev: z.string().optional().describe(`${REVISIONS} Add :PATH for a whole file, as in HEAD~3:src/cart.js.`),
      path: z.string().optional().describe('Limit the diff to this file or folder.'),
      ...lineRange,
    }),
    readOnly: true,
    async run({ rev = 'HEAD', path = '.', ...lines }, context) {
      const [name, ...rest] = rev.split(':');
      const commit = await history.commit(context, name || 'HEAD');
      if (rest.length === 0) return showCommit(history, context, commit, repositoryPath(path));
      const file = repositoryPath(rest.join(':'));
      return numbered(context.redact(asText(await history.file(context, commit, file), file)), lines);
    },
  });
}

async function showCommit(history: History, context: ToolContext, commit: string, path: string): Promise<string> {
  const log = (flags: string[], pathspecs: string[] = []): Promise<string> =>
    history.git(context, ['log', '--no-walk', '--first-parent', ...flags, commit, '--', ...pathspecs]);
  const [header, raw, envBlobs] = await Promise.all([
    log(['--format=commit %H%nParents: %p%nAuthor: %an%nDate: %aI%n%n%B']),
    log(RAW_CHANGES),
    history.envBlobs(context),
  ]);
  const withheld = parseChanges(raw).filter(
    ({ paths, blobs }) => paths.some(isEnvPath) || blobs.some((blob) => envBlobs.has(blob)),
  );
  const excluded = withheld.flatMap(({ paths }) => paths.map((file) => `:(exclude,literal)${file}`));
  const flags = ['--format=', '--stat=160', '--stat-graph-width=10', '--patch', '-M', '-m', '--root', ...NO_DRIVERS];
  const diff = await log(flags, [literal(path), ...excluded, ...WITHOUT_ENV]);
  const note = `[It also changes ${plural(withheld.length, 'file')} with .env* content, which no tool will show.]`;
  const parts = [header.trim(), ...(withheld.length > 0 ? [note] : []), diff.trimEnd() || '[No changes to show here.]'];
  return parts.join('\n\n');
}

function blameTool(history: History): Tool {
  return defineTool({
    name: 'git_blame',
    description:
      'Show which commit last changed each line of a file, ignoring changes of white space. Give a range. ' +
      'Lines are numbered as in that commit, without uncommitted edits.',
    input: z.strictObject({
      path: z.string().min(1).describe("Path from the repository's root."),
      ...lineRange,
      rev: z.string().optional().describe(`${REVISIONS} Use ID~1 to see what came before commit ID.`),
    }),
    readOnly: true,
    async run({ path, rev, ...wanted }, context) {
      const file = repositoryPath(path);
      const commit = await history.commit(context, rev);
      const lines = splitLines(context.redact(asText(await history.file(context, commit, file), file)));
      const [start, end] = clampRange(wanted, lines.length);
      const args = ['blame', '--line-porcelain', '--no-textconv', '-w', `-L${start},${end}`, commit, '--', file];
      return renderBlame(await history.git(context, args), lines);
    },
  });
}

/** One heading for each run of lines from the same commit. */
function renderBlame(porcelain: string, lines: string[]): string {
  const records = /^([0-9a-f]{40,}) \d+ (\d+).*\nauthor (.*)\n.*\nauthor-time (\d+)\n[\s\S]*?\nsummary (.*)/gm;
  const output: string[] = [];
  let previous = '';
  // Without the file's own lines, which could pass for records.
  for (const [, sha = '', number, author, time, subject] of porcelain.replace(/\n\t[^\n]*/g, '').matchAll(records)) {
    const date = new Date(Number(time) * 1000).toISOString().slice(0, 10);
    if (sha !== previous) output.push(`${shortSha(sha)} ${date} ${author}: ${subject}`);
    output.push(`  ${number}\t${lines[Number(number) - 1]}`);
    previous = sha;
  }
  return output.join('\n');
}
