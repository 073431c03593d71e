import type { CaseFile } from '../domain/case-file.ts';
import { CONVENTIONAL } from '../domain/commit-convention.ts';
import { shortSha, truncate } from '../domain/text.ts';
import { causeOf, culpritOf, fixSummaryOf, proofOf } from './facts.ts';
import { fixTitle } from './fix-title.ts';
import { withoutLocalPaths } from './local-paths.ts';
import { paragraphs } from './markdown.ts';
import { defuseReferences, TICKET_REFERENCE, withoutSkipCi } from './references.ts';
import { visibleLine } from './terminal.ts';

const WIDTH = 72;

/** A message that passes the usual commit linters: a subject in the repository's convention, and short lines. */
export function renderCommitMessage(file: CaseFile, convention = CONVENTIONAL): string {
  const { incident, proof } = file;
  const cause = causeOf(file);
  const change = fixSummaryOf(file);
  const culprit = culpritOf(file);
  const paragraph = (text: string): string =>
    wrap(truncate(visibleLine(withoutLocalPaths(text, incident.project.repo, [])), 1200));
  const ticket = truncate(visibleLine(incident.ticket ?? ''), 80);
  const trailers = [
    `Incident: ${visibleLine(incident.id)}`,
    culprit && `Culprit: ${shortSha(culprit.sha)}`,
    ticket && `Ticket: ${TICKET_REFERENCE.test(ticket) ? ticket : withoutSkipCi(defuseReferences(ticket))}`,
  ];
  // Each paragraph starts with words of our own, so that none can pose as a trailer such as Co-authored-by.
  return `${paragraphs(
    fixTitle(file, convention, WIDTH),
    cause && paragraph(`Root cause: ${cause}`),
    change && paragraph(`The change: ${change}`),
    paragraph(`The proof: ${proofOf(proof)}`),
    trailers.filter(Boolean).join('\n'),
  )}\n`;
}

/** No line starts with `#`, `/`, `-` or a trailer's key, which git and the forges give a meaning there. */
export function wrap(text: string): string {
  const lines = withoutSkipCi(defuseReferences(visibleLine(text))).match(
    new RegExp(`\\S.{0,${WIDTH - 2}}(?= |$)|\\S{1,${WIDTH - 1}}`, 'gu'),
  );
  // A break inside a long word can uncover a mention or a closing word.
  return defuseReferences((lines ?? []).map((line) => line.replace(/^(?:[#/-]|[\w-]+:)/, ' $&')).join('\n'));
}
