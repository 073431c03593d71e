// The parts of a diagnosis that the document and the pull request both show.
import type { CaseFile, Citation } from '../domain/case-file.ts';
import type { CommitInfo } from '../domain/evidence.ts';
import { shortSha, truncate } from '../domain/text.ts';
import { hiddenIn } from '../text/hidden-characters.ts';
import { culpritOf, verifyPlanOf } from './facts.ts';
import { bullets, code, inline, type Part } from './markdown.ts';

export function commitLine({ sha, subject, author, date }: CommitInfo): string {
  return `${code(shortSha(sha))} ${inline(`${subject} (${author}, ${date.slice(0, 10)})`)}`;
}

/** What `cause` leaves unsaid about the culprit. */
export function culpritLine(file: CaseFile, cause: string): Part {
  const culprit = culpritOf(file);
  if (!culprit) return null;
  const isNamed = cause.includes(shortSha(culprit.sha)) && cause.includes(culprit.subject);
  const line = isNamed
    ? inline(`That commit is by ${culprit.author}, from ${culprit.date.slice(0, 10)}.`)
    : `**Culprit:** ${commitLine(culprit)}`;
  const { pull } = culprit;
  return pull ? `${line} ${inline(`It came with pull request ${pull.number} by ${pull.author}: ${pull.url}`)}` : line;
}

export function citationLine(citation: Citation): string {
  const source =
    citation.kind === 'file' ? code(`${citation.path}:${citation.line}`) : `Result of ${code(citation.tool)}`;
  return `${source}: ${code(truncate(citation.quote, 400))}`;
}

/** What to know before the fix is deployed. */
export function rolloutLines({ synthesis, proof }: CaseFile): Part[] {
  const added = proof?.diff.match(/^\+.*/gm) ?? [];
  const hidden = hiddenIn(added.join('\n'));
  return [
    hidden.length > 0 && `**The diff adds characters that do not show:** ${hidden.slice(0, 10).join(', ')}.`,
    synthesis?.migrationSafety && `**Migration safety:** ${inline(synthesis.migrationSafety)}`,
    synthesis?.rollout && `**Roll-out:** ${inline(synthesis.rollout)}`,
  ];
}

export function renderVerifyPlan(file: CaseFile): string {
  return bullets(verifyPlanOf(file).map((step) => `[ ] ${inline(step)}`));
}

export function unreviewedNote({ incident, judgement }: CaseFile): Part {
  return judgement?.decidedBy === 'proof' && !incident.model && 'No model was set, so no validator read this fix.';
}
