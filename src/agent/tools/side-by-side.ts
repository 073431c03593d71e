import { z } from 'zod';
import { SIDE_BY_SIDE_TOOL } from '../../domain/agent.ts';
import { UsageError } from '../../domain/errors.ts';
import { type Comparison, endingOf, foldEqual } from '../../domain/side-by-side.ts';
import { excerpt } from '../../domain/text.ts';
import { defineTool } from '../../services/tool.ts';
import { repositoryPath } from '../../workspace/confine.ts';
import { withoutLibraryFrames } from '../../workspace/ecosystems/test-output.ts';
import type { Tool } from './tool.ts';

const DEFAULT_SECONDS = 120;
const OUTPUT_LIMIT = 3000;

export const sideBySideTool: Tool = defineTool({
  name: SIDE_BY_SIDE_TOOL,
  description:
    'Run one shell command on each version of the code that your task names, in throwaway copies that are set up ' +
    'for you, and compare the results. There is no network, and nothing lasts between calls.',
  input: z.strictObject({
    purpose: z.string().trim().min(1).max(300).describe('What this tries, in one line. People will read it.'),
    command: z.string().min(1).max(8000),
    files: z
      .array(z.strictObject({ path: z.string().min(1), content: z.string().max(8000) }))
      .max(5)
      .optional()
      .describe("New files for the command, by their path from the repository's root."),
    timeout_seconds: z.number().positive().optional().describe(`Default: ${DEFAULT_SECONDS}.`),
  }),
  // Two calls at once would share the workspaces.
  readOnly: false,
  async run({ purpose, command, files = [], timeout_seconds: wanted = DEFAULT_SECONDS }, { compare, project }) {
    if (!compare) throw new UsageError('This task has no versions to compare. Work by reading the code.');
    const placed = files.map(({ path, content }) => ({ path: filePath(path), content }));
    const seconds = Math.min(wanted, project.commandMinutes * 60);
    return report(await compare({ purpose, command, files: placed, seconds }));
  },
});

function filePath(given: string): string {
  const path = repositoryPath(given);
  if (path === '') throw new UsageError(`"${given}" names no file. Give a path such as check.js.`);
  return path;
}

function report({ number, runs }: Comparison): string {
  const groups = foldEqual(runs).map(({ labels, run }) => {
    const output = excerpt(withoutLibraryFrames(run.output), OUTPUT_LIMIT).trimEnd();
    return `== ${labels.join(', ')}: ${endingOf(run)}\n${output || '[No output.]'}`;
  });
  return [`Run ${number}`, ...groups].join('\n');
}
