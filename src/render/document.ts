import { type CaseFile, openQuestionsOf } from '../domain/case-file.ts';
import type { Author } from '../domain/command.ts';
import { headlineOf } from '../domain/incident-state.ts';
import { whereCommandsRun } from '../domain/project-dir.ts';
import { frozenFiles, textOf } from '../domain/reproduction.ts';
import { excerpt, plural, shortSha, truncate } from '../domain/text.ts';
import { exactFence } from '../text/fences.ts';
import { afterMergeLine, failedFixLine } from './after-merge.ts';
import { renderAttempts, validationLines } from './attempts.ts';
import { citationLine, culpritLine, renderVerifyPlan, rolloutLines, unreviewedNote } from './diagnosis.ts';
import { causeOf, fixSummaryOf, pathsIn, verdictOf } from './facts.ts';
import { otherFailures, testNames } from './failing-tests.ts';
import { renderFrontMatter } from './front-matter.ts';
import { renderEarlierPasses, renderFindings, renderTimeline, unfinishedAgents } from './investigation.ts';
import { bullets, code, fence, folded, inline, type Part, paragraphs, prose, quote, titled } from './markdown.ts';
import { nextStep } from './next-step.ts';
import { type Once, sayOnce } from './once.ts';
import { orderLines } from './orders.ts';
import {
  flagLines,
  foldedProof,
  outputBlock,
  proofDetails,
  proofLines,
  reproductionBlock,
  type Screenshots,
} from './proof.ts';
import { describeWait, stepAfterQuestion } from './reporter-question.ts';
import { renderThread } from './thread.ts';

/** A complaint or a diff of more lines than this is folded. */
const LONG = 50;
const MOMENTS = ['before', 'after'] as const;

const SOURCE: Record<Author, string> = {
  operator: 'Given by the operator',
  repository: 'Taken from the repository',
  ticket: 'Taken from the ticket',
  model: 'Written by a doctor',
};

/** The incident's page in the wiki. `edited`: only its last section will be used, so that has the next step too. */
export function renderDocument(file: CaseFile, { edited = false } = {}): string {
  const once = sayOnce();
  // These point back to nothing, so they get their words before the sections above them do.
  const top = overview(file, once);
  const objections = file.judgement?.objections.map(
    (objection) => once(objection) && `Objection: ${inline(objection)}`,
  );
  return `${paragraphs(
    renderFrontMatter(file),
    `# ${inline(file.incident.title)}`,
    top,
    titled('## Symptom', paragraphs(symptomSection(file), renderThread(file.incident.thread), otherFailures(file))),
    titled('## Reproduction', reproductionSection(file, once)),
    titled('## Root cause', causeSection(file, once)),
    titled('## Production impact', impactSection(file, once)),
    titled('## Proposed fix', fixSection(file, once)),
    titled('## Proof', proofSection(file, once)),
    titled('## Verify plan', renderVerifyPlan(file) || 'None was drawn up.'),
    titled('## Validator verdict', verdictSection(file, once)),
    titled('## Open questions', openQuestions(file, objections ?? [], once)),
    accountSections(file, once),
    shipmentSection(file, edited),
  )}\n`;
}

/** The files that the document links to. They belong beside it, in a folder with the incident's name. */
export function documentAssets({ proof }: CaseFile): { name: string; base64: string }[] {
  return MOMENTS.flatMap((moment) => {
    const base64 = proof?.[moment]?.screenshot;
    return base64 ? [{ name: `${moment}.png`, base64 }] : [];
  });
}

function screenshots({ incident, proof }: CaseFile): Screenshots {
  const taken = MOMENTS.filter((moment) => proof?.[moment]?.screenshot);
  const folder = encodeURIComponent(incident.name);
  return Object.fromEntries(taken.map((moment) => [moment, `![The page ${moment} the fix](${folder}/${moment}.png)`]));
}

function notes({ notes = [] }: CaseFile): string {
  return paragraphs(...notes.map(({ author, text }) => titled(`Note from ${inline(author)}:`, quote(text))));
}

function foldedIfLong(what: string, markdown: string): string {
  const lines = markdown.split('\n').length;
  return lines > LONG ? folded(`${what}, in ${plural(lines, 'line')}`, markdown) : markdown;
}

/** Why nothing could be judged, with the output that shows it. */
function obstacle({ judgement, regression, proof, failure, tests }: CaseFile, once: Once): string {
  const why = judgement?.verdict === 'inconclusive' ? judgement.reasoning : '';
  const reason = [once(why), once(failure)].filter(Boolean).join(' ');
  const ofTests = tests?.outcome === 'cannot-run' ? tests.output : undefined;
  const output = why && (proof ? proof.stoppedAt : (regression?.output ?? ofTests));
  return paragraphs(reason && titled('**What stopped it**', prose(reason)), output && outputBlock(output));
}

function overview(file: CaseFile, once: Once): string {
  const { judgement, cover, aftermath, hindsight, question } = file;
  const stopped = obstacle(file, once);
  const [afterMerge, failedFix] = [afterMergeLine(file), failedFixLine(file)];
  const facts = bullets([
    file.finishedAt && `**State:** ${headlineOf(file)}`,
    `**Verdict:** ${verdictOf(file)}`,
    `**Next step:** ${inline(nextStep(file, { bare: true }))}`,
    judgement?.condition && `**Condition:** ${inline(once(judgement.condition) || judgement.condition)}`,
    question && `**Asked of the reporter:** ${inline(question.text)}`,
    question && !stepAfterQuestion(question) && `**Since then:** ${inline(describeWait(question))}`,
    hindsight && `**Code review:** ${inline(hindsight)}`,
    ...orderLines(file),
    cover && `**Covered by:** ${inline(cover.url)}`,
    aftermath && `**Since then:** ${inline(aftermath.detail)}`,
    afterMerge && `**After the merge:** ${inline(afterMerge)}`,
    failedFix && `**Earlier fix:** ${inline(failedFix)}`,
  ]);
  return paragraphs(facts, stopped);
}

function symptomSection({ incident: { title, complaint } }: CaseFile): string {
  const rest = `${complaint}\n`.startsWith(`${title}\n`) ? complaint.slice(title.length) : complaint;
  return rest.trim() ? foldedIfLong('The complaint', quote(rest)) : 'The title is all that was reported.';
}

function reproductionSection({ incident, proof, reproduction: first }: CaseFile, once: Once): string {
  const reproduction = proof?.reproduction ?? first;
  if (!reproduction) return 'There is none: no check was given or found that fails while the bug is present.';
  const how =
    reproduction.kind === 'command'
      ? `Run it ${inline(whereCommandsRun(incident.project.dir))}`
      : 'Its steps run in a browser';
  const inDiff = pathsIn(proof?.diff ?? '');
  const files = frozenFiles(reproduction);
  const shown = files.filter(({ path }) => inDiff.includes(path)).map(({ path }) => code(path));
  const others = files
    .filter(({ path }) => !inDiff.includes(path))
    .map((file) => titled(`${code(file.path)}:`, fence(excerpt(textOf(file), 8000))));
  const needs = shown.length > 0 ? ` It needs ${shown.join(', ')}, from the diff below.` : '';
  return paragraphs(
    `${SOURCE[reproduction.author]}. ${how}; it passes when the bug is absent.${needs}`,
    reproductionBlock(reproduction),
    reproduction.kind === 'command' &&
      reproduction.tests &&
      `Only these tests count: ${testNames(reproduction.tests)}.`,
    folded('The files that it needs', paragraphs(...others)),
    reproduction.kind === 'command' && bullets((reproduction.leftOut ?? []).map((text) => inline(once(text)))),
  );
}

function causeSection(file: CaseFile, once: Once): string {
  const related = file.related.map(
    ({ name, verdict, rootCause }) =>
      `[${code(name)}](${encodeURIComponent(name)}.md), ${verdict}: ${inline(truncate(rootCause, 300))}`,
  );
  const cause = once(causeOf(file));
  return paragraphs(
    paragraphs(prose(cause), culpritLine(file, cause)) || 'No root cause was established.',
    bullets((file.synthesis?.evidence ?? []).map(citationLine)),
    titled('Earlier incidents like this one:', bullets(related)),
  );
}

function impactSection({ classification, synthesis }: CaseFile, once: Once): string {
  return paragraphs(
    prose(once(synthesis?.productionImpact)) || 'Not assessed.',
    classification &&
      `Filed as ${classification.severity} under ${code(classification.surface)}. ${inline(classification.reason)}`.trimEnd(),
  );
}

function fixSection(file: CaseFile, once: Once): string {
  const { proof, synthesis } = file;
  const diff =
    proof?.diff || synthesis?.combined?.patch || file.findings.find(({ id }) => id === synthesis?.sources.fix)?.patch;
  const base = code(shortSha(proof?.base ?? file.incident.base));
  const how = `It applies at ${base}. To ship another, edit it here and run \`warroom ship\` on this file.`;
  return paragraphs(
    prose(once(fixSummaryOf(file))),
    diff
      ? paragraphs(foldedIfLong('The diff', exactFence(diff, 'diff')), how)
      : 'There is no diff. To ship your own, add it here in a `diff` block.',
    bullets(rolloutLines(file)),
  );
}

function proofSection(file: CaseFile, once: Once): string {
  const { proof, incident } = file;
  if (!proof) return 'No proof was run.';
  return paragraphs(
    bullets([...proofLines(proof, once), ...flagLines(proof, once)]),
    foldedProof(proofDetails(proof, incident.id, screenshots(file))),
  );
}

function verdictSection(file: CaseFile, once: Once): string {
  const { judgement } = file;
  const reasoning = paragraphs(unreviewedNote(file), prose(once(judgement?.reasoning)));
  const unsaid = judgement?.decidedBy === 'validator' ? 'It agrees with what is said above.' : 'There is none.';
  return paragraphs(
    reasoning || unsaid,
    bullets(validationLines(file)),
    renderAttempts(file),
    renderEarlierPasses(file, once),
  );
}

function openQuestions(file: CaseFile, objections: Part[], once: Once): string {
  const { judgement, synthesis } = file;
  const questions = bullets([
    ...objections,
    ...openQuestionsOf(file).map((question) => inline(once(question))),
    ...unfinishedAgents(file, once),
  ]);
  if (questions) return questions;
  if (judgement?.condition) return 'Only the condition above.';
  return synthesis ? 'None.' : 'The cause and the fix are still to be established.';
}

/** The timeline quotes the findings, so they are worded first. */
function accountSections(file: CaseFile, once: Once): string {
  const findings = renderFindings(file, once);
  return paragraphs(
    titled('## Timeline', paragraphs(renderTimeline(file, once), notes(file))),
    titled('## Findings', findings),
  );
}

function shipmentSection(file: CaseFile, edited: boolean): string {
  const { shipment, ticketOutcome } = file;
  // The shipper has yet to run, so neither heading would be true.
  if (!shipment && !file.finishedAt) return '';
  const close = paragraphs(
    ticketOutcome && `**Ticket:** ${inline(ticketOutcome)}`,
    (edited || shipment?.outcome === 'declined') && `**Next step:** ${inline(nextStep(file))}`,
  );
  if (shipment?.outcome === 'shipped') {
    const { url, branch, commit, draft, fetchCommand } = shipment;
    const facts = [`${draft ? 'Draft pull request' : 'Pull request'}: ${inline(url)}`, `Branch: ${code(branch)}`];
    const fetch = fetchCommand && titled('To get the branch:', fence(fetchCommand, 'sh'));
    return paragraphs('## PR shipped', bullets([...facts, `Commit: ${code(commit)}`]), fetch, close);
  }
  const why =
    shipment?.outcome === 'declined'
      ? paragraphs(
          `Reason: ${code(shipment.reason)}${shipment.branch ? `, on branch ${code(shipment.branch)}` : ''}.`,
          shipment.detail.includes('\n') ? fence(shipment.detail) : inline(shipment.detail),
        )
      : `No pull request was tried. ${inline(shipment?.detail ?? '')}`.trimEnd();
  return paragraphs('## PR attempt declined', why, close);
}
