import type { CaseFile } from '../domain/case-file.ts';
import { excerpt, shortSha, truncate } from '../domain/text.ts';
import { renderCause, renderRollout, renderVerdict, renderVerifyPlan } from './diagnosis.ts';
import { causeOf, culpritOf, fixSummaryOf, pathsIn, proofOf } from './facts.ts';
import { withoutLocalPaths } from './local-paths.ts';
import {
  bullets,
  code,
  defuseClosing,
  defuseReferences,
  inline,
  paragraphs,
  prose,
  quote,
  titled,
} from './markdown.ts';
import { renderProof } from './proof.ts';
import { oneLine } from './terminal.ts';

/** GitHub takes 65,536 characters; the rest is room for the forge's marker and note. */
const BODY_LIMIT = 60_000;
const FIELD_LIMITS = [6000, 2000, 600, 200, 60];
const COMMIT_WIDTH = 72;
/** A ticket's id or address, which may link to it. No closing word is ever written before one. */
const TICKET_REFERENCE = /^(?:(?:[\w.-]+\/[\w.-]+)?#\d+|[a-z][a-z0-9]*-\d+|https:\/\/[\w./-]+)$/i;

export interface PullRequestOptions {
  draft: boolean;
  documentPath: string;
}

export function renderPullRequest(file: CaseFile, options: PullRequestOptions): { title: string; body: string } {
  const changed = pathsIn(file.proof?.diff ?? '');
  let body = '';
  // Each field is cut before it is escaped: a cut through finished Markdown could leave a fence open.
  for (const limit of FIELD_LIMITS) {
    const paths = changed.map((path) => truncate(path, limit));
    body = defuseClosing(renderBody(forPublication(file, options.documentPath, limit), paths, options));
    if (body.length <= BODY_LIMIT) break;
  }
  const unproven = options.draft && !isProven(file) ? ' (unproven)' : '';
  return { title: subject(file, 120) + unproven, body };
}

/** A message that passes the usual commitlint rules: a conventional subject, and short lines. */
export function renderCommitMessage(file: CaseFile): string {
  const { incident, proof } = file;
  const cause = causeOf(file);
  const change = fixSummaryOf(file);
  const culprit = culpritOf(file);
  const paragraph = (text: string): string =>
    wrap(defuseReferences(truncate(oneLine(withoutLocalPaths(text, incident.project.repo, [])), 1200)));
  const trailers = [
    `Incident: ${oneLine(incident.id)}`,
    culprit && `Culprit: ${shortSha(culprit.sha)}`,
    incident.ticket && `Ticket: ${defuseReferences(truncate(oneLine(incident.ticket), 80))}`,
  ];
  // Each paragraph starts with words of our own, so that none can pose as a trailer such as Co-authored-by.
  return `${paragraphs(
    subject(file, COMMIT_WIDTH),
    cause && paragraph(`Root cause: ${cause}`),
    change && paragraph(`The change: ${change}`),
    paragraph(`The proof: ${proofOf(proof)}`),
    trailers.filter(Boolean).join('\n'),
  )}\n`;
}

function isProven({ proof }: CaseFile): boolean {
  return proof?.outcome === 'proven';
}

function subject({ incident }: CaseFile, width: number): string {
  const title = oneLine(withoutLocalPaths(incident.title, incident.project.repo, []))
    .replace(/^(?:fix|bug)(?:\(.*?\))?:\s*/i, '')
    .replace(/[.\s]+$/, '');
  // commitlint refuses a subject that starts with a capital. An identifier keeps its case, behind a word of ours.
  const lowered = title.replace(/^\p{Lu}(?=[\p{Ll}'’-]*(?:[\s,:]|$))/u, (letter) => letter.toLowerCase());
  // So does a URL or a ticket's id, which `fix:` alone would close.
  const words = /^(?!https?:|\w+-\d)\p{Ll}/u.test(lowered) ? lowered : `address ${lowered || incident.slug}`;
  return truncate(withoutSkipCi(defuseReferences(`fix: ${words}`)), width);
}

/** These words, anywhere in a commit message, would keep CI from running on the fix. */
function withoutSkipCi(text: string): string {
  return text.replace(/\[((?:skip|no)[ -](?:ci|actions)|(?:ci|actions)[ -]skip)\]/gi, '($1)');
}

/** No line starts with `#`, `/`, `-` or a trailer's key, which git and the forges give a meaning there. */
export function wrap(text: string): string {
  const lines = withoutSkipCi(text).match(
    new RegExp(`\\S.{0,${COMMIT_WIDTH - 2}}(?= |$)|\\S{1,${COMMIT_WIDTH - 1}}`, 'gu'),
  );
  // A break inside a long word can uncover a mention or a closing word.
  return defuseReferences((lines ?? []).map((line) => line.replace(/^(?:[#/-]|[\w-]+:)/, ' $&')).join('\n'));
}

/** A copy of the case whose every text is at most about `limit` long and names no local path. */
function forPublication(file: CaseFile, documentPath: string, limit: number): CaseFile {
  const { repo } = file.incident.project;
  const publish = (_key: string, value: unknown): unknown =>
    typeof value === 'string' ? excerpt(withoutLocalPaths(value, repo, [documentPath]), limit) : value;
  return JSON.parse(JSON.stringify(file, publish));
}

function warning(file: CaseFile, draft: boolean): string {
  if (isProven(file)) return '';
  const what = draft ? 'This draft' : 'This fix';
  return file.proof?.outcome === 'breaks-tests'
    ? `**${what} is unproven: it mends the reproduction, but tests newly fail.** They are listed under Proof.`
    : `**${what} is unproven: no run has shown that it mends the bug.** Work through the verify plan before merging.`;
}

function renderBody(file: CaseFile, changed: string[], { draft, documentPath }: PullRequestOptions): string {
  const { incident, proof } = file;
  const { ticket } = incident;
  const links = [
    ticket && `Ticket: ${TICKET_REFERENCE.test(ticket) ? ticket : inline(ticket)}`,
    `Incident: ${code(`warroom incidents show ${incident.id}`)}`,
    `Document: ${code(documentPath.split(/[/\\]/).slice(-2).join('/'))} in warroom's wiki`,
  ];
  const summary = paragraphs(
    warning(file, draft),
    'warroom opened this for the complaint:',
    quote(excerpt(incident.complaint, 1500)),
    `**Proof:** ${inline(proofOf(proof))}`,
  );
  const fix = paragraphs(prose(fixSummaryOf(file)), titled('Files:', bullets(changed.map(code))), renderRollout(file));
  return `${paragraphs(
    titled('## Summary', summary),
    titled('## Root cause', renderCause(file)),
    titled('## Fix', fix || 'See the diff.'),
    titled('## Proof', proof ? renderProof(proof, incident.id) : 'No proof was run.'),
    titled('## Verify plan', renderVerifyPlan(file)),
    titled('## Verdict', renderVerdict(file)),
    titled('## Links', bullets(links)),
  )}\n`;
}
