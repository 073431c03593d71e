import { type CaseFile, retriesOf } from '../domain/case-file.ts';
import { finalStateOf, headlineOf, isLocalBranch } from '../domain/incident-state.ts';
import { plural, shortSha, truncate } from '../domain/text.ts';
import { NEEDS_WARROOM } from '../domain/ticket.ts';
import type { TicketOutcome } from '../domain/ticket-outcome.ts';
import { causeOf, culpritOf, proofOf, verdictOf } from './facts.ts';
import { withoutLocalPaths } from './local-paths.ts';
import { bullets, code, inline, paragraphs } from './markdown.ts';
import { nextStep } from './next-step.ts';

export type RunState = 'queued' | 'investigating';

/** A ticket may be public, so its comments name no path of this machine. */
function published({ incident }: CaseFile, value: string): string {
  return inline(truncate(withoutLocalPaths(value, incident.project.repo, []), 1200));
}

function culpritLine(file: CaseFile): string | null {
  const culprit = culpritOf(file);
  return culprit && `Culprit: ${code(shortSha(culprit.sha))} ${published(file, culprit.subject)}`;
}

export function renderNotStarted(reason: string, repo: string): string {
  return paragraphs(
    `**warroom could not start.** ${inline(truncate(withoutLocalPaths(reason, repo, []), 1200))}`,
    `Once that is mended, add the label ${code(NEEDS_WARROOM)} again.`,
  );
}

/** What a run's comment says until there is an outcome. */
export function renderRunState(file: CaseFile, state: RunState): string {
  const culprit = culpritLine(file);
  return paragraphs(
    `**warroom: ${culprit ? 'found the culprit, and is working on a fix' : state}.**`,
    culprit,
    `This comment follows incident ${code(file.incident.id)}.`,
  );
}

/** What a run's comment says at its end. With `takesCommands`, its readers can answer it. */
export function renderTicketNote(
  file: CaseFile,
  { status, reason }: TicketOutcome,
  at: string,
  takesCommands = false,
): string {
  const { incident, shipment, cover, judgement } = file;
  const text = (value: string): string => published(file, value);
  const state = finalStateOf(file);
  const waits = state === 'awaiting-approval' && incident.ship && !file.decision;
  const pullRequest = shipment?.outcome === 'shipped' ? shipment : cover;
  const cause = causeOf(file);
  const tried = `${file.doctors.join(', ')}, in ${plural(retriesOf(file) + 1, 'round')}`;
  return paragraphs(
    `**warroom, ${at.slice(0, 10)}: ${waits ? 'waiting for approval' : status.replace('_', ' ')}.** ${text(reason)}`,
    bullets([
      `State: ${headlineOf(file, state)}`,
      pullRequest &&
        (isLocalBranch(pullRequest) ? `Branch: ${code(pullRequest.branch)}` : `Pull request: ${pullRequest.url}`),
      `Verdict: ${verdictOf(file)}`,
      culpritLine(file),
      cause && `Root cause: ${text(cause)}`,
      file.proof && `Proof: ${text(proofOf(file.proof))}`,
      file.afterMerge && `After the merge: ${text(file.afterMerge.detail)}`,
      status === 'blocked' && file.doctors.length > 0 && `Tried: ${inline(tried)}`,
      ...(judgement?.objections ?? []).slice(0, 3).map((objection) => `Objection: ${text(objection)}`),
      `Document: ${code(`incidents/${incident.name}.md`)} in warroom's wiki (incident ${code(incident.id)})`,
    ]),
    `**Next step:** ${text(nextStep(file))}`,
    waits && takesCommands && 'Someone with write access can also ship it with the comment `@warroom approve`.',
  );
}
