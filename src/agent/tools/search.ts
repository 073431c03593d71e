import { z } from 'zod';
import { UsageError } from '../../domain/errors.ts';
import { firstLine, plural, truncate } from '../../domain/text.ts';
import { defineTool } from '../../services/tool.ts';
import { confine, literal, WITHOUT_ENV } from '../../workspace/confine.ts';
import type { GitResult } from '../../workspace/git/git.ts';
import type { Tool } from './tool.ts';
import { openScope, pathsIn, type Scope, scopeInput } from './workspace-files.ts';

const MAX_FILES = 100;
const MAX_LINES = 1000;
const MAX_LINE_LENGTH = 300;

const input = z.strictObject({
  pattern: z.string().min(1).describe('A Perl-style regular expression, matched within one line.'),
  ...scopeInput,
  literal: z.boolean().optional().describe('Take pattern as plain text, such as an error message or a call.'),
  ignore_case: z.boolean().optional(),
  context_lines: z.int().min(0).max(20).optional().describe('Lines to show around each match.'),
});

type Input = z.output<typeof input>;

export const searchTool: Tool = defineTool({
  name: 'search',
  description:
    "Search the text of the repository's files as they are now in your workspace. Returns path:line:text for each match.",
  input,
  readOnly: true,
  async run(input, context) {
    const scope = await openScope(input, context);
    const files = await matchingFiles(scope, input);
    if (files.length === 0) {
      return 'No matches. Try a shorter pattern, literal (if it holds brackets or dots), ignore_case or include_ignored.';
    }
    const flags = ['-n', `-C${input.context_lines ?? 0}`, '--no-exclude-standard'];
    const found = await grep(scope, input, flags, files.slice(0, MAX_FILES).map(literal));
    const lines = found.stdout.toString().trimEnd().split(/\r?\n/);
    const shown = lines.slice(0, MAX_LINES).map((line) => truncate(context.redact(line), MAX_LINE_LENGTH));
    if (files.length > MAX_FILES || lines.length > MAX_LINES) {
      shown.push(`[${plural(files.length, 'file')} match, and not all is shown. Narrow pattern, path or glob.]`);
    }
    return shown.join('\n');
  },
});

/** Names come first, so that the lines of a file that is not admitted are never fetched. */
async function matchingFiles(scope: Scope, input: Input): Promise<string[]> {
  const names = async (ignored: boolean, paths: string[]): Promise<string[]> => {
    const flags = ['-l', '-z', ignored ? '--no-exclude-standard' : '--exclude-standard'];
    return paths.length === 0 ? [] : pathsIn(await grep(scope, input, flags, paths.map(literal)));
  };
  const found = await Promise.all([
    names(input.include_ignored ?? false, [scope.path]),
    trackedButIgnored(scope).then((paths) => names(true, paths)),
  ]);
  return [...new Set(found.flat())].filter(scope.admits).sort();
}

/** A file that was committed despite `.gitignore` is source like any other, yet git's walk passes over it. */
async function trackedButIgnored(scope: Scope): Promise<string[]> {
  const listed = await scope.git(['ls-files', '-zci', '--exclude-standard', '--', literal(scope.path)]);
  const candidates = pathsIn(listed).filter(scope.admits).slice(0, 2000);
  const places = await Promise.all(candidates.map((file) => confine(scope.root, file).catch(() => null)));
  return candidates.filter((file, index) => places[index]?.relative === file);
}

/** `--untracked` walks the folders and follows no symlink, whereas going by the index would. */
async function grep(scope: Scope, input: Input, flags: string[], pathspecs: string[]): Promise<GitResult> {
  const options = ['--untracked', '-I', ...(input.ignore_case ? ['-i'] : []), ...flags];
  const run = (syntax: string): Promise<GitResult> =>
    scope.git(['grep', syntax, ...options, '-e', input.pattern, '--', ...pathspecs, ...WITHOUT_ENV]);
  let result = await run(input.literal ? '-F' : '-P');
  // Some builds of git have no Perl syntax.
  if (result.exitCode === 128 && !input.literal) result = await run('-E');
  if (result.exitCode === 0 || result.exitCode === 1) return result;
  throw new UsageError(`The search failed (${firstLine(result.stderr)}). Simplify the pattern, or set literal.`);
}
