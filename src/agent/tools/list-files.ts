import { z } from 'zod';
import { plural } from '../../domain/text.ts';
import { defineTool } from '../../services/tool.ts';
import { literal } from '../../workspace/confine.ts';
import type { Tool } from './tool.ts';
import { openScope, pathsIn, scopeInput } from './workspace-files.ts';

const MAX_ENTRIES = 250;

export const listFilesTool: Tool = defineTool({
  name: 'list_files',
  description:
    "List the repository's files at any depth, or find files by name with glob. " +
    'Where there are many, deeper folders are folded into counts: list one of them to open it.',
  input: z.strictObject(scopeInput),
  readOnly: true,
  async run(input, context) {
    const scope = await openScope(input, context);
    const list = async (...flags: string[]): Promise<string[]> =>
      pathsIn(await scope.git(['ls-files', '-z', ...flags, '--', literal(scope.path)]));
    const [known, deleted] = await Promise.all([
      list('--cached', '--others', ...(input.include_ignored ? [] : ['--exclude-standard'])),
      list('--deleted').then((paths) => new Set(paths)),
    ]);
    const files = known.filter((file) => !deleted.has(file) && scope.admits(file)).sort();
    if (files.length === 0)
      return `No files match. Widen glob or path${input.include_ignored ? '' : ', or set include_ignored'}.`;
    return fold(files, scope.path === '' ? 1 : scope.path.split('/').length + 1).join('\n');
  },
});

/** The deepest view of `files` that stays short, and never shallower than `minDepth`. */
function fold(files: string[], minDepth: number): string[] {
  if (files.length <= MAX_ENTRIES) return files;
  let depth = minDepth;
  while (depth < 100 && atDepth(files, depth + 1).length <= MAX_ENTRIES) depth++;
  return atDepth(files, depth);
}

function atDepth(files: string[], depth: number): string[] {
  const counts = new Map<string, number>();
  for (const file of files) {
    const parts = file.split('/');
    const entry = parts.length > depth ? `${parts.slice(0, depth).join('/')}/` : file;
    counts.set(entry, (counts.get(entry) ?? 0) + 1);
  }
  return Array.from(counts, ([entry, count]) => (entry.endsWith('/') ? `${entry} (${plural(count, 'file')})` : entry));
}
