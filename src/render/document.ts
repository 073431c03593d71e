import type { CaseFile } from '../domain/case-file.ts';
import type { Author } from '../domain/command.ts';
import { whereCommandsRun } from '../domain/project-dir.ts';
import { frozenFiles, textOf } from '../domain/reproduction.ts';
import { excerpt, shortSha, truncate } from '../domain/text.ts';
import { exactFence } from '../text/fences.ts';
import { commitLine, renderCause, renderRollout, renderVerdict, renderVerifyPlan } from './diagnosis.ts';
import { culpritOf, fixSummaryOf, proofOf, verdictOf } from './facts.ts';
import { renderFrontMatter } from './front-matter.ts';
import { renderEarlierPasses, renderFindings, renderTimeline, unfinishedAgents } from './investigation.ts';
import { bullets, code, fence, inline, paragraphs, prose, quote, titled } from './markdown.ts';
import { nextStep } from './next-step.ts';
import { renderProof, reproductionBlock, type Screenshots } from './proof.ts';

const MOMENTS = ['before', 'after'] as const;

const SOURCE: Record<Author, string> = {
  operator: 'Given by the operator',
  repository: 'Taken from the repository',
  ticket: 'Taken from the ticket',
  model: 'Written by a doctor',
};

/** The incident's page in the wiki. */
export function renderDocument(file: CaseFile): string {
  const { incident, proof, synthesis } = file;
  return `${paragraphs(
    renderFrontMatter(file),
    `# ${inline(incident.title)}`,
    overview(file),
    titled('## Symptom', quote(incident.complaint)),
    titled('## Reproduction', reproductionSection(file)),
    titled('## Root cause', causeSection(file)),
    titled('## Production impact', impactSection(file)),
    titled('## Proposed fix', fixSection(file)),
    titled('## Proof', proof ? renderProof(proof, incident.id, screenshots(file)) : 'No proof was run.'),
    titled('## Verify plan', paragraphs(renderVerifyPlan(file), credit(synthesis?.sources.verifyPlan))),
    titled('## Validator verdict', paragraphs(renderVerdict(file), renderEarlierPasses(file))),
    titled('## Open questions', openQuestions(file)),
    titled('## Timeline', paragraphs(renderTimeline(file), notes(file))),
    titled('## Findings', renderFindings(file)),
    shipmentSection(file),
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

function credit(findings: string[] = []): string {
  return findings.length > 0 ? `From ${findings.map(code).join(', ')}, under Findings.` : '';
}

function overview(file: CaseFile): string {
  const { proof, shipment } = file;
  const culprit = culpritOf(file);
  return bullets([
    `**Verdict:** ${verdictOf(file)}`,
    `**Next step:** ${inline(nextStep(file))}`,
    culprit && `**Culprit:** ${commitLine(culprit)}`,
    file.hindsight && `**Code review:** ${inline(file.hindsight)}`,
    file.cover && `**Covered by:** ${inline(file.cover.url)}`,
    file.aftermath && `**Since then:** ${inline(file.aftermath.detail)}`,
    proof && `**Proof:** ${inline(truncate(proofOf(proof), 300))}`,
    shipment?.outcome === 'shipped' &&
      (shipment.fetchCommand ? `**Branch:** ${code(shipment.branch)}` : `**Pull request:** ${inline(shipment.url)}`),
    shipment?.outcome === 'declined' &&
      `**Not shipped** (${shipment.reason}): ${inline(truncate(shipment.detail, 300))}`,
  ]);
}

function reproductionSection({ incident, proof, reproduction: first }: CaseFile): string {
  const reproduction = proof?.reproduction ?? first;
  if (!reproduction) return 'There is none: no check was given or found that fails while the bug is present.';
  const how =
    reproduction.kind === 'command'
      ? `Run it ${inline(whereCommandsRun(incident.project.dir))}`
      : 'Its steps run in a browser';
  return paragraphs(
    `${SOURCE[reproduction.author]}. ${how}; it passes when the bug is absent.`,
    reproductionBlock(reproduction),
    ...frozenFiles(reproduction).map((file) =>
      titled(`It needs ${code(file.path)}:`, fence(excerpt(textOf(file), 8000))),
    ),
    reproduction.kind === 'command' && bullets((reproduction.leftOut ?? []).map((text) => inline(text))),
  );
}

function causeSection(file: CaseFile): string {
  const related = file.related.map(
    ({ name, verdict, rootCause }) =>
      `[${code(name)}](${encodeURIComponent(name)}.md), ${verdict}: ${inline(truncate(rootCause, 300))}`,
  );
  return paragraphs(
    renderCause(file),
    credit(file.synthesis?.sources.rootCause),
    titled('Earlier incidents like this one:', bullets(related)),
  );
}

function impactSection({ classification, synthesis }: CaseFile): string {
  return paragraphs(
    prose(synthesis?.productionImpact ?? '') || 'Not assessed.',
    classification &&
      `Filed as ${classification.severity} under ${code(classification.surface)}. ${inline(classification.reason)}`.trimEnd(),
  );
}

function fixSection(file: CaseFile): string {
  const { proof, synthesis } = file;
  const source = file.findings.find(({ id }) => id === synthesis?.sources.fix);
  const diff = proof?.diff || source?.patch;
  const base = code(shortSha(proof?.base ?? file.incident.base));
  const how = `It applies at ${base}. To ship another, edit it here and run \`warroom ship\` on this file.`;
  return paragraphs(
    prose(fixSummaryOf(file)),
    diff
      ? paragraphs(exactFence(diff, 'diff'), how)
      : 'There is no diff. To ship your own, add it here in a `diff` block.',
    renderRollout(file),
    source && !file.amended && credit([source.id]),
  );
}

function openQuestions(file: CaseFile): string {
  const { judgement, synthesis } = file;
  const questions = [
    judgement?.condition && `Condition: ${inline(judgement.condition)}`,
    ...(judgement?.objections ?? []).map((objection) => `Objection: ${inline(objection)}`),
    ...(synthesis?.openQuestions ?? []).map(inline),
    file.failure && `The run could not finish: ${inline(file.failure)}`,
    ...unfinishedAgents(file),
  ];
  return bullets(questions) || (file.synthesis ? 'None.' : 'The cause and the fix are still to be established.');
}

function shipmentSection(file: CaseFile): string {
  const { shipment, ticketOutcome } = file;
  // The shipper has yet to run, so neither heading would be true.
  if (!shipment && !file.finishedAt) return '';
  const close = paragraphs(
    ticketOutcome && `**Ticket:** ${inline(ticketOutcome)}`,
    `**Next step:** ${inline(nextStep(file))}`,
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
