import { posix } from 'node:path';
import { z } from 'zod';
import type { Brief, Step } from '../../domain/agent-run.ts';
import type { Citation } from '../../domain/case-file.ts';
import { findQuote } from '../../domain/citations.ts';
import { truncate } from '../../domain/text.ts';
import type { AgentContext } from '../context.ts';

export const citationSchema = z.object({
  path: z.string().nullish().describe('For a quote from a file: its path in the repository.'),
  line: z.int().nullish().describe('The line at which the quote starts.'),
  tool: z
    .string()
    .nullish()
    .describe("For a quote from a tool's result, in place of path: the name of the tool that you or a doctor called."),
  quote: z.string().trim().min(3).max(1500).describe('A few consecutive lines, copied exactly, with nothing left out.'),
});

type Claim = z.infer<typeof citationSchema>;

const ENV_FILE = /(^|\/)\.env[^/]*(\/|$)/i;

async function inFile(context: AgentContext, brief: Brief, claim: Claim): Promise<Citation | string> {
  const path = posix.normalize(claim.path ?? '');
  const mirror = await context.projects.mirrorAt(brief);
  const content = ENV_FILE.test(path) ? null : await mirror.readFile(brief.base, path);
  if (!content) return `${path} is not a file that could be read before your edits; cite one, or a tool's result`;
  const line = findQuote(context.redact(content.toString()), claim.quote, claim.line ?? 1);
  if (line === null) return `the quote is not in ${path} as it was before any edit; copy the original lines exactly`;
  return { kind: 'file', path, line, quote: claim.quote };
}

function inResults(steps: Step[], { tool, quote }: Claim): Citation | string {
  // A refused submission echoes its own quotes, so it can vouch for none of them.
  const source = steps.findLast(
    (step) =>
      step.kind === 'tool' &&
      step.call.name === tool &&
      !tool.startsWith('submit_') &&
      findQuote(step.result.text, quote) !== null,
  );
  if (source?.kind !== 'tool') return `no result of ${tool} holds this quote; copy it exactly, or drop it`;
  return { kind: 'tool', tool: source.call.name, ref: truncate(JSON.stringify(source.call.input), 200), quote };
}

/** Finds each quote in the file at the base commit, or in a result among `steps`. A wrong line number is corrected. */
export async function checkCitations(
  context: AgentContext,
  brief: Brief,
  steps: Step[],
  claims: Claim[],
): Promise<{ citations: Citation[]; problems: string[] }> {
  const check = async (claim: Claim): Promise<Citation | string> => {
    if (claim.path) return inFile(context, brief, claim);
    return claim.tool ? inResults(steps, claim) : 'give either path or tool';
  };
  const checked = await Promise.all(claims.map(check));
  return {
    citations: checked.filter((result) => typeof result !== 'string'),
    problems: checked.flatMap((result, index) => (typeof result === 'string' ? [`evidence.${index}: ${result}.`] : [])),
  };
}
