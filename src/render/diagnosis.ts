// The parts of a diagnosis that the document and the pull request both show.
import type { CaseFile, Citation } from '../domain/case-file.ts';
import type { CommitInfo } from '../domain/evidence.ts';
import { shortSha, truncate } from '../domain/text.ts';
import { causeOf, culpritOf, verdictOf, verifyPlanOf } from './facts.ts';
import { bullets, code, inline, paragraphs, prose, titled } from './markdown.ts';

export function commitLine({ sha, subject, author, date }: CommitInfo): string {
  return `${code(shortSha(sha))} ${inline(`${subject} (${author}, ${date.slice(0, 10)})`)}`;
}

export function citationList(citations: Citation[]): string {
  return bullets(
    citations.map((citation) => {
      const source =
        citation.kind === 'file' ? code(`${citation.path}:${citation.line}`) : `Result of ${code(citation.tool)}`;
      return `${source}: ${code(truncate(citation.quote, 400))}`;
    }),
  );
}

export function renderCause(file: CaseFile): string {
  const culprit = culpritOf(file);
  return paragraphs(
    prose(causeOf(file) ?? (culprit ? '' : 'No root cause was established.')),
    culprit && `**Culprit:** ${commitLine(culprit)}`,
    titled('Evidence:', citationList(file.synthesis?.evidence ?? [])),
  );
}

export function renderRollout({ synthesis }: CaseFile): string {
  return paragraphs(
    synthesis?.migrationSafety && `**Migration safety:** ${inline(synthesis.migrationSafety)}`,
    synthesis?.rollout && `**Roll-out:** ${inline(synthesis.rollout)}`,
  );
}

export function renderVerifyPlan(file: CaseFile): string {
  return bullets(verifyPlanOf(file).map((step) => `[ ] ${inline(step)}`)) || 'No verify plan was drawn up.';
}

export function renderVerdict(file: CaseFile): string {
  const { incident, judgement } = file;
  if (!judgement) return `Verdict: ${verdictOf(file)}.`;
  const unreviewed = judgement.decidedBy === 'proof' && !incident.model;
  return paragraphs(
    `Verdict: **${verdictOf(file)}**.${unreviewed ? ' No model was set, so no validator read this fix.' : ''}`,
    prose(judgement.reasoning),
    judgement.condition && `**Condition:** ${inline(judgement.condition)}`,
  );
}
