import { type CaseFile, REGRESSION_DOCTOR } from '../domain/case-file.ts';
import type { CommitConvention } from '../domain/commit-convention.ts';
import { shortSha, truncate } from '../domain/text.ts';
import { fixedPaths } from './facts.ts';
import { withoutLocalPaths } from './local-paths.ts';
import { defuseReferences, withoutSkipCi } from './references.ts';
import { visibleLine } from './terminal.ts';

const OWN_PREFIX = /^(?:fix|bug|feat|chore|refactor|perf)(?:\(.*?\))?!?:\s*/i;
/** A plain word, whose first letter may change case. An identifier, an address or a ticket's id may not. */
const PLAIN_START = /^(?!https?:|\w+-\d)\p{L}[\p{Ll}'’-]*(?:[\s,]|$)/u;
const SHORT_SENTENCE = /^[^.]{8,70}(?=\.(?:\s|$))/;

function reversalTitle({ regression }: CaseFile, room: number): string | null {
  if (regression?.outcome !== 'culprit' || !regression.revert) return null;
  const { culprit, revert } = regression;
  const verb = revert.changedLines < revert.culpritLines ? 'revert part of' : 'revert';
  // The number of the culprit's own pull request would link to it.
  const subject = visibleLine(culprit.subject).replace(/ \([#!]\d+\)$/, '');
  return subject ? `${verb} "${truncate(subject, room - verb.length - 3)}"` : `${verb} ${shortSha(culprit.sha)}`;
}

/** What the fix does, if anyone has said. Nobody has, once a person has edited it. */
function givenTitle(file: CaseFile, room: number): string | null {
  const { synthesis, findings, amended } = file;
  if (amended || !synthesis) return null;
  // The title of one part would misname a fix that is combined of several.
  const source = synthesis.combined ? undefined : findings.find(({ id }) => id === synthesis.sources.fix);
  const byRule = source?.doctor === REGRESSION_DOCTOR ? reversalTitle(file, room) : null;
  return synthesis.fixTitle || source?.fixTitle || byRule || SHORT_SENTENCE.exec(synthesis.fixSummary)?.[0] || null;
}

function fallbackTitle(file: CaseFile): string {
  const { title, slug } = file.incident;
  const [path, ...others] = fixedPaths(file);
  const complaint = visibleLine(title).replace(OWN_PREFIX, '').replace(/\.+$/, '') || slug;
  const where = others.length === 0 && path?.split('/').at(-1);
  return where ? `correct ${where} for "${complaint}"` : `address "${complaint}"`;
}

/** The subject of the commit and the title of the pull request: what the fix does, in the repository's convention. */
export function fixTitle(file: CaseFile, { prefix, capital }: CommitConvention, width: number): string {
  const tidy = (text: string): string =>
    visibleLine(withoutLocalPaths(text, file.incident.project.repo, []))
      .replace(OWN_PREFIX, '')
      .replace(/[.\s]+$/, '');
  let words = tidy(givenTitle(file, width - prefix.length) ?? '') || tidy(fallbackTitle(file));
  // Commit linters mind the first letter's case, so a name that must keep its own gets a word before it.
  if (!PLAIN_START.test(words) && !/^\p{Lo}/u.test(words)) words = `change ${words}`;
  words = words.replace(/^./u, (letter) => (capital ? letter.toUpperCase() : letter.toLowerCase()));
  return truncate(withoutSkipCi(defuseReferences(prefix + words)), width);
}
