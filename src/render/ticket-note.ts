import { type CaseFile, retriesOf } from '../domain/case-file.ts';
import { plural, truncate } from '../domain/text.ts';
import type { TicketOutcome } from '../domain/ticket-outcome.ts';
import { causeOf, proofOf, verdictOf } from './facts.ts';
import { withoutLocalPaths } from './local-paths.ts';
import { bullets, code, inline, paragraphs } from './markdown.ts';
import { nextStep } from './next-step.ts';

/** The comment that a run leaves on its ticket. It may be public, so it names no path of this machine. */
export function renderTicketNote(file: CaseFile, { status, reason }: TicketOutcome, at: string): string {
  const { incident, shipment, cover, judgement } = file;
  const text = (value: string): string => inline(truncate(withoutLocalPaths(value, incident.project.repo, []), 1200));
  const pullRequest = shipment?.outcome === 'shipped' ? shipment : cover;
  const cause = causeOf(file);
  const tried = `${file.doctors.join(', ')}, in ${plural(retriesOf(file) + 1, 'round')}`;
  return paragraphs(
    `**warroom, ${at.slice(0, 10)}: ${status.replace('_', ' ')}.** ${text(reason)}`,
    bullets([
      pullRequest &&
        `Pull request: ${/^https?:/.test(pullRequest.url) ? pullRequest.url : `on branch ${code(pullRequest.branch)}`}`,
      `Verdict: ${verdictOf(file)}`,
      cause && `Root cause: ${text(cause)}`,
      file.proof && `Proof: ${text(proofOf(file.proof))}`,
      file.afterMerge && `After the merge: ${text(file.afterMerge.detail)}`,
      status === 'blocked' && file.doctors.length > 0 && `Tried: ${inline(tried)}`,
      ...(judgement?.objections ?? []).slice(0, 3).map((objection) => `Objection: ${text(objection)}`),
      `Document: ${code(`incidents/${incident.name}.md`)} in warroom's wiki (incident ${code(incident.id)})`,
    ]),
    `**Next step:** ${text(nextStep(file))}`,
  );
}
