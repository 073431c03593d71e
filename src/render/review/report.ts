import { type Contradiction, type Participant, PRIORITIES } from '../../domain/review/finding.ts';
import type { FileStatus, Outcome } from '../../domain/review/review.ts';
import type { ConcludedReview } from '../../domain/review/view.ts';
import { shortSha } from '../../domain/text.ts';
import { renderChangeProof } from '../change-proof.ts';
import { bullets, code, fence, inline, type Part, paragraphs, prose, table, titled } from '../markdown.ts';
import { commitList } from './documents.ts';
import { costOf, nextStep } from './ending.ts';
import {
  activeParticipants,
  failingOnBothSides,
  findingGroups,
  notesOf,
  notRun,
  placeOf,
  tally,
  verdictOf,
} from './facts.ts';
import { findingLine, findingLineWithStanding, renderFinding } from './finding.ts';
import { severityCounts } from './severity-counts.ts';

const ALL = Number.POSITIVE_INFINITY;

function sideBySide({ sides }: Contradiction): string {
  const heads = sides.map((side) => inline(`${side.foundBy.join(', ')} at ${placeOf(side)}`));
  return table(heads, [sides.map(({ title }) => inline(title)), sides.map(({ fix }) => inline(fix))]);
}

function statusLine(name: string, { status, reason }: FileStatus | Participant): string {
  return `${code(name)}: ${status}${reason && ` (${inline(reason)})`}`;
}

const verdictLine = ({ outcome }: ConcludedReview): string => `Verdict: ${verdictOf(outcome)}`;

function opening(view: ConcludedReview): Part[] {
  const { outcome } = view;
  const counts = severityCounts(view).map(({ area, counts }) => [area, ...counts.map(String)]);
  return [
    prose(outcome.summary),
    titled('This review is not whole:', bullets(outcome.gaps.map(inline))),
    titled('Fails with and without this change:', bullets(failingOnBothSides(outcome).map(code))),
    counts.length > 0 && table(['Findings', ...PRIORITIES], counts),
  ];
}

function ending(view: ConcludedReview): Part[] {
  const { purpose, command } = nextStep(view);
  return [`**Cost:** ${costOf(view)}.`, `**Next.** ${purpose}:`, fence(command, 'sh')];
}

function judgements(outcome: Outcome, level: string): Part[] {
  const requirements = outcome.requirements.map(
    ({ requirement, status, note }) => `**${status}**: ${inline(requirement)}${note && ` (${inline(note)})`}`,
  );
  return [
    titled(`${level} Reviewers disagree`, paragraphs(...outcome.contradictions.map(sideBySide))),
    titled(`${level} Resolved since the last review`, bullets(outcome.resolved.map(findingLine))),
    titled(`${level} The ticket's requirements`, bullets(requirements)),
    titled(`${level} Done well`, bullets(outcome.doneWell.map(inline))),
  ];
}

function body(view: ConcludedReview): Part[] {
  const { outcome } = view;
  const rejected = outcome.rejected.map((finding) => `${findingLine(finding)}: ${inline(finding.reason)}`);
  const participants = activeParticipants(outcome).map((one) => statusLine(one.name, one));
  const files = outcome.files.map((file) => statusLine(file.path, file));
  return [
    ...findingGroups(outcome).map(([heading, findings]) => paragraphs(`## ${heading}`, ...findings.map(renderFinding))),
    view.proof && titled('## Proof', renderChangeProof(view.proof)),
    ...judgements(outcome, '##'),
    titled('## Notes', bullets(notesOf(view).map(inline))),
    titled('## Rejected findings', bullets(rejected, ALL)),
    titled('## Reviewers and checks', bullets(participants, ALL)),
    titled('## Files', bullets(files, ALL)),
    ...ending(view),
  ];
}

export function renderReviewReport(view: ConcludedReview): string {
  const { id, project, scope } = view.review;
  const facts = `Review ${id} of ${inline(scope.title)} in ${inline(project.name)}, at ${shortSha(scope.head)}.`;
  return `${paragraphs(`# ${verdictLine(view)}`, facts, ...opening(view), ...body(view))}\n`;
}

const dailyTitle = (project: string, day: string): string => `# Code review of ${inline(project)}, ${day}`;

export function renderMissedDay(project: string, day: string, cause: string): string {
  const next = 'No commit was reviewed. The next run starts from the same place.';
  return `${paragraphs(dailyTitle(project, day), inline(`The review could not start. ${cause}`), next)}\n`;
}

/** `read` says whether the commits count as reviewed. */
export function renderDailyReport(view: ConcludedReview, day: string, read: boolean): string {
  const { project, scope } = view.review;
  const title = dailyTitle(project.name, day);
  const tickets = view.tickets.filed.map(
    ({ id, title, url }) => `${code(id)} ${inline(title)}${url ? ` (${url})` : ''}`,
  );
  if (scope.commits.length === 0 && read) {
    const notes = bullets(notesOf(view).map(inline));
    return `${paragraphs(title, 'There are no new commits.', notes, titled('## Tickets filed', bullets(tickets)), ...ending(view))}\n`;
  }
  return `${paragraphs(
    title,
    `**${verdictLine(view)}.**`,
    ...opening(view),
    !read && 'These commits do not count as reviewed, and the next run reads them again.',
    titled('## What shipped', commitList(scope.commits)),
    titled('## Tickets filed', bullets(tickets) || 'None.'),
    ...body(view),
  )}\n`;
}

/** The one comment on a pull request. Findings are only listed, since each has a comment of its own. */
export function renderPostedSummary(view: ConcludedReview): string {
  const { review, outcome } = view;
  const unread = outcome.files.filter(({ status }) => status !== 'reviewed');
  const heard = outcome.participants.filter(({ status }) => status === 'reviewed').map(({ name }) => code(name));
  return paragraphs(
    `## ${verdictLine(view)}`,
    `warroom's review of ${shortSha(review.scope.head)}.`,
    ...opening(view),
    ...findingGroups(outcome).map(([heading, findings]) =>
      titled(`### ${heading}`, bullets(findings.map(findingLineWithStanding))),
    ),
    view.proof && titled('### Proof', renderChangeProof(view.proof)),
    ...judgements(outcome, '###'),
    bullets(notesOf(view).map(inline)),
    `Files: ${tally(outcome.files)}. Ran to the end: ${heard.join(', ') || 'nothing'}.`,
    bullets([
      ...unread.map((file) => statusLine(file.path, file)),
      ...notRun(outcome).map((one) => `${code(one.name)}: not run`),
    ]),
    ...ending(view),
  );
}
