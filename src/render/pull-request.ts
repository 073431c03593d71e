import { type CaseFile, openQuestionsOf } from '../domain/case-file.ts';
import { CONVENTIONAL, type CommitConvention } from '../domain/commit-convention.ts';
import { describeReproduction } from '../domain/reproduction.ts';
import { excerpt, truncate } from '../domain/text.ts';
import { renderAttempts, validationLines } from './attempts.ts';
import { citationLine, culpritLine, renderVerifyPlan, rolloutLines, unreviewedNote } from './diagnosis.ts';
import { causeOf, fixSummaryOf, verdictOf } from './facts.ts';
import { fixTitle } from './fix-title.ts';
import { withoutLocalPaths } from './local-paths.ts';
import { bullets, code, folded, inline, type Part, paragraphs, prose, quote, titled } from './markdown.ts';
import { type Once, sayOnce } from './once.ts';
import { commandSpan, flagLines, foldedProof, proofDetails, proofLines, reproductionBlock } from './proof.ts';
import { layOut, type PullRequestParts } from './pull-request-template.ts';
import { defuseClosing, TICKET_REFERENCE } from './references.ts';

/** GitHub takes 65,536 characters; the rest is room for the forge's marker and note. */
const BODY_LIMIT = 60_000;
const FIELD_LIMITS = [6000, 2000, 600, 200, 60];
/** What the cause and the fix may each take of the first screen, and what the open questions may. */
const LEAD_CHARACTERS = 600;
const LEAD_LINES = 8;
const QUESTIONS_SHOWN = 3;

export interface PullRequestOptions {
  draft: boolean;
  documentPath: string;
  convention?: CommitConvention;
  /** The repository's template for pull requests, as Markdown. */
  template?: string | null;
}

export function renderPullRequest(file: CaseFile, options: PullRequestOptions): { title: string; body: string } {
  let body = '';
  // Each field is cut before it is escaped: a cut through finished Markdown could leave a fence open.
  for (const limit of FIELD_LIMITS) {
    const parts = partsOf(forPublication(file, options.documentPath, limit), options);
    body = `${defuseClosing(layOut(parts, truncate(options.template ?? '', limit * 3)))}\n`;
    if (body.length <= BODY_LIMIT) break;
  }
  const unproven = options.draft && !isProven(file) ? ' (unproven)' : '';
  return { title: fixTitle(file, options.convention ?? CONVENTIONAL, 120) + unproven, body };
}

function isProven({ proof }: CaseFile): boolean {
  return proof?.outcome === 'proven';
}

/** A copy of the case whose every text is at most about `limit` long and names no local path. */
function forPublication(file: CaseFile, documentPath: string, limit: number): CaseFile {
  const { repo } = file.incident.project;
  // The diff is only looked through, and is not published.
  const publish = (key: string, value: unknown): unknown =>
    typeof value === 'string' && key !== 'diff'
      ? excerpt(withoutLocalPaths(value, repo, [documentPath]), limit)
      : value;
  return JSON.parse(JSON.stringify(file, publish));
}

function warning(file: CaseFile, draft: boolean): string {
  if (isProven(file)) return '';
  const what = draft ? 'This draft' : 'This fix';
  return file.proof?.outcome === 'breaks-tests'
    ? `**${what} is unproven: it mends the reproduction, but tests newly fail.**`
    : `**${what} is unproven: no run has shown that it mends the bug.** Work through the verify plan before merging.`;
}

/** Long text as its first sentences, and the rest folded. */
function leadAndRest(text: string): string {
  if (text.length <= LEAD_CHARACTERS && text.split('\n').length <= LEAD_LINES) return prose(text);
  const [opening = ''] = text.split(/\n(?=\s*(?:\n|```|~~~|[-*] ))/, 1);
  const start = opening.split('\n', LEAD_LINES).join('\n').slice(0, LEAD_CHARACTERS);
  const lead = start === opening ? start : /^.*[.!?。](?=\s)/s.exec(start)?.[0];
  if (!lead || /^\s*(?:```|~~~)/.test(lead)) {
    return paragraphs(inline(truncate(start, LEAD_CHARACTERS / 2)), folded('In full', prose(text)));
  }
  return paragraphs(prose(lead), folded('More', prose(text.slice(lead.length))));
}

function proofPart(file: CaseFile, once: Once): string {
  const { proof, incident } = file;
  const verdict = [`Verdict: ${verdictOf(file)}.`, unreviewedNote(file)].filter(Boolean).join(' ');
  const lines = proof ? proofLines(proof, once, { withCommand: true }) : ['No proof was run.'];
  const reproduction = proof?.reproduction;
  const longCommand =
    reproduction &&
    !commandSpan(describeReproduction(reproduction)) &&
    titled('The reproduction:', reproductionBlock(reproduction));
  const plan = renderVerifyPlan(file);
  return paragraphs(
    bullets([...lines, ...validationLines(file), verdict]),
    renderAttempts(file),
    proof && foldedProof(paragraphs(longCommand, proofDetails(proof, incident.id))),
    isProven(file) ? folded('Verify plan', plan) : titled('Verify plan:', plan),
  );
}

function risksPart(file: CaseFile, once: Once): string {
  const { judgement, proof } = file;
  const labelled = (label: string, text?: string | null): Part => {
    const words = inline(once(text));
    return words && `**${label}:** ${words}`;
  };
  // What asks for a person's decision is never folded.
  const decisions = [
    ...(proof ? flagLines(proof, once) : []),
    labelled('Condition', judgement?.condition),
    ...(judgement?.objections ?? []).map((objection) => labelled('Objection', objection)),
  ];
  const questions = openQuestionsOf(file)
    .map((question) => inline(once(question)))
    .filter(Boolean);
  const shown = bullets([...decisions, ...rolloutLines(file), ...questions.slice(0, QUESTIONS_SHOWN)]);
  return paragraphs(
    shown || 'None was raised.',
    folded('More open questions', bullets(questions.slice(QUESTIONS_SHOWN))),
  );
}

function backgroundPart(file: CaseFile, once: Once, documentPath: string): string {
  const { incident, synthesis, judgement } = file;
  const document = code(documentPath.split(/[/\\]/).slice(-2).join('/'));
  return folded(
    'Complaint, evidence and review',
    paragraphs(
      quote(excerpt(incident.complaint, 1500)),
      titled('Evidence:', bullets((synthesis?.evidence ?? []).map(citationLine))),
      titled('The validator:', prose(once(judgement?.reasoning))),
      `The whole account is ${document} in warroom's wiki: ${code(`warroom incidents show ${incident.id}`)}.`,
    ),
  );
}

function partsOf(file: CaseFile, { draft, documentPath }: PullRequestOptions): PullRequestParts {
  const { ticket, title } = file.incident;
  const once = sayOnce();
  const cause = once(causeOf(file));
  const reference = ticket && (TICKET_REFERENCE.test(ticket) ? ticket : inline(ticket));
  return {
    warning: warning(file, draft),
    ticket: `**Reported:** ${inline(title)}${reference ? ` (ticket ${reference})` : ''}`,
    cause: paragraphs(leadAndRest(cause), culpritLine(file, cause)) || 'No root cause was established.',
    fix: leadAndRest(once(fixSummaryOf(file))) || 'See the diff.',
    proof: proofPart(file, once),
    risks: risksPart(file, once),
    background: backgroundPart(file, once, documentPath),
  };
}
