import type { CaseFile } from '../domain/case-file.ts';
import { needsNobody, QUESTION_HEADING, type ReporterQuestion } from '../domain/reporter-question.ts';
import { describeReproduction } from '../domain/reproduction.ts';
import { firstLine, shortSha, truncate } from '../domain/text.ts';
import { NEEDS_WARROOM } from '../domain/ticket.ts';
import { withoutLocalPaths } from './local-paths.ts';
import { bullets, code, inline, paragraphs, titled } from './markdown.ts';
import { oneLine } from './terminal.ts';
import { minute } from './ticket.ts';

const LABEL_AGAIN = `have the ticket labelled ${code(NEEDS_WARROOM)} again`;
const HOW_TO_ANSWER = `If you can, give a command that exits non-zero while the bug is there, in a code block marked ${code('repro')}.`;
const SHOWN_SUSPECTS = 3;

/** The comment on the ticket. It may be public, so it names no path of this machine. */
export function renderQuestion(file: CaseFile, reporter: string, { text, deadline }: ReporterQuestion): string {
  const { incident, reproduction, regression, findings, suspects } = file;
  const published = (value: string): string => truncate(withoutLocalPaths(value, incident.project.repo, []), 600);
  const paths = suspects.slice(0, SHOWN_SUSPECTS).map(({ path }) => code(path));
  const tried = bullets([
    `Read the ticket, and searched the code at ${code(shortSha(incident.base))}.`,
    paths.length > 0 && `The likeliest files: ${paths.join(', ')}.`,
    reproduction && `Ran ${code(oneLine(published(describeReproduction(reproduction))))}.`,
    regression && inline(published(regression.summary)),
    !reproduction && !regression && 'Found no command that shows the bug.',
    ...findings.slice(-2).map(({ doctor, rootCause }) => inline(published(`${doctor}: ${firstLine(rootCause)}`))),
  ]);
  const then = deadline
    ? `Answer in a comment by ${minute(deadline)}, and warroom goes on.`
    : `Answer in a comment, and ${LABEL_AGAIN}.`;
  return paragraphs(
    `**${QUESTION_HEADING}.**`,
    titled('What it tried:', tried),
    `**One question for ${inline(reporter)}:** ${inline(published(text))}`,
    `${then} ${HOW_TO_ANSWER}`,
  );
}

/** Where the wait stands, in a sentence of text with inline code. */
export function describeWait({ deadline, ending }: ReporterQuestion): string {
  if (!deadline) return 'The reporter was asked a question on the ticket.';
  switch (ending?.outcome) {
    case undefined:
      return `warroom waits for the reporter's answer until ${minute(deadline)}.`;
    case 'answered':
      return `The reporter answered, and incident \`${ending.next}\` goes on with that.`;
    case 'superseded':
      return `Incident \`${ending.next}\` has taken the ticket, so the wait for an answer is over.`;
    case 'expired':
      return `No answer came by ${minute(deadline)}, so warroom has stopped waiting.`;
    case 'unreadable':
      return `The ticket could not be read at ${minute(deadline)}, so warroom has stopped waiting and may have missed an answer.`;
    case 'cancelled':
      return 'The wait for an answer was cancelled.';
    case 'closed':
      return 'The ticket was closed, so the wait for an answer is over.';
  }
}

/** For a reporter who was told that warroom is waiting. */
export function renderEndOfWait(question: ReporterQuestion): string {
  return `${describeWait(question)} To go on, answer the question and ${LABEL_AGAIN}.`;
}

/** Null where the wait came to nothing, so that the usual advice holds. */
export function stepAfterQuestion(question: ReporterQuestion): string | null {
  if (!question.deadline) return `${describeWait(question)} Once it is answered, ${LABEL_AGAIN}.`;
  return needsNobody(question) ? describeWait(question) : null;
}
