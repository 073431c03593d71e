import { z } from 'zod';
import type { Submitter } from '../../agent/loop/form.ts';
import type { Finding } from '../../domain/case-file.ts';
import type { Flag } from '../../domain/proof.ts';
import type { Reproduction } from '../../domain/reproduction.ts';
import { buildCandidate } from '../../evidence/proof/candidate.ts';
import { flagCandidate } from '../../evidence/proof/flags.ts';
import { testCommand } from '../../evidence/run-suite.ts';
import type { IncidentContext } from '../context.ts';

export const flagAnswers = z
  .array(z.object({ rule: z.string(), answer: z.string().trim().min(1).max(1000) }))
  .max(8)
  .default([])
  .describe('Only once you are told of a flag: why the fix is right in spite of it.');

function problemOf({ rule, level, detail }: Flag): string {
  const remedy =
    level === 'refuse'
      ? 'The proof will refuse the fix for this, so mend it.'
      : 'This holds the fix for a person. Mend it or, if the fix is right as it is, say why in flag_answers.';
  return `flag ${rule}: ${detail} ${remedy}`;
}

/** The flags that the proof will raise from the fix's diff, less those that the doctor has answered or heard of. */
export async function unheardFlags(
  context: IncidentContext,
  { brief, steps }: Submitter,
  finding: Finding,
  reproduction: Reproduction | null,
): Promise<string[]> {
  if (!finding.patch) return [];
  const workspaces = await context.projects.workspaces(brief);
  const built = await buildCandidate(workspaces.mirror, brief.base, finding.patch, reproduction);
  if (!built.ok) return [];
  const test = await testCommand(workspaces, brief.base);
  const flags = await flagCandidate(workspaces, built.candidate, reproduction, test);
  const replies = steps.flatMap((step) =>
    step.kind === 'tool' && step.call.name === brief.form ? step.result.text : [],
  );
  const isAnswered = ({ rule, level }: Flag): boolean =>
    level === 'review' && (finding.flagAnswers ?? []).some((answer) => answer.rule === rule);
  return flags
    .filter((flag) => flag.level !== 'note' && !isAnswered(flag))
    .map((flag) => context.redact(problemOf(flag)))
    .filter((problem) => !replies.some((reply) => reply.includes(problem)));
}
