import type { Finding, TrackedFinding } from '../../domain/review/finding.ts';
import type { Review, ReviewedCommit } from '../../domain/review/review.ts';
import { shortSha, truncate } from '../../domain/text.ts';
import { bullets, code, fence, inline, paragraphs, prose, titled } from '../markdown.ts';
import { defuseReferences } from '../references.ts';
import { oneLine } from '../terminal.ts';
import { renderEvidence, standingLabel } from './evidence.ts';
import { placeOf } from './facts.ts';

const TITLE_LIMIT = 200;

/** One line: its priority, its title and where it is. */
export function findingLine(finding: Finding): string {
  const { question, priority, title, path } = finding;
  return `**${question ? 'Question' : priority}** ${inline(title)}${path && ` (${code(placeOf(finding))})`}`;
}

/** The same with how sure it is, for a list of the findings that stand. */
export function findingLineWithStanding(finding: TrackedFinding): string {
  return [findingLine(finding), standingLabel(finding).toLowerCase()].filter(Boolean).join(' · ');
}

export function findingBody({ quote, why, fix, replacement }: Finding): string {
  return paragraphs(quote && fence(quote), prose(why), fix && prose(`Fix: ${fix}`), replacement && fence(replacement));
}

export function renderFinding(finding: TrackedFinding): string {
  const { number, title, path, priority, concern, state, foundBy } = finding;
  const facts = [path && code(placeOf(finding)), priority, concern, state, `found by ${inline(foundBy.join(', '))}`];
  return paragraphs(
    `### ${number}. ${inline(title)}`,
    facts.filter(Boolean).join(' · '),
    findingBody(finding),
    renderEvidence(finding),
  );
}

function blameOf(commits: ReviewedCommit[]): string {
  const named = commits.map(({ sha, subject, author }) => `${shortSha(sha)} ${inline(`${subject} (${author})`)}`);
  return named.length === 1
    ? `The commit at fault: ${named[0]}`
    : titled('The commit at fault is one of these:', bullets(named));
}

export function renderFindingTicket(
  { name, scope }: Review,
  finding: TrackedFinding,
  atFault: ReviewedCommit[] = [],
): { title: string; body: string } {
  const origin = `The daily code review ${code(name)} found this at ${shortSha(scope.head)}.`;
  return {
    title: truncate(defuseReferences(oneLine(finding.title)), TITLE_LIMIT),
    body: paragraphs(findingLine(finding), blameOf(atFault), findingBody(finding), renderEvidence(finding), origin),
  };
}
