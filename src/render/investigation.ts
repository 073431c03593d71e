// The document's account of how the investigation went: the search, the agents and what each found.
import type { AgentOutcome } from '../domain/agent.ts';
import type { CaseFile, Finding } from '../domain/case-file.ts';
import type { RegressionReport } from '../domain/evidence.ts';
import { plural, shortSha } from '../domain/text.ts';
import { citationList, commitLine } from './diagnosis.ts';
import { pathsIn } from './facts.ts';
import { bullets, code, inline, paragraphs, prose, titled } from './markdown.ts';
import { NOT_SANDBOXED } from './proof.ts';

const ENDING: Record<Exclude<AgentOutcome['kind'], 'submitted'>, string> = {
  'timed-out': 'timed out',
  'over-budget': 'ran over budget',
  stuck: 'was stopped for repeating itself',
  'model-unavailable': 'could not reach its model',
  failed: 'failed',
};

/** One line for each agent that ended without an opinion. */
export function unfinishedAgents({ agents }: CaseFile): string[] {
  return agents.flatMap(({ name, outcome }) =>
    outcome && outcome.kind !== 'submitted'
      ? [inline(`${name} ${ENDING[outcome.kind]}${outcome.detail ? `: ${outcome.detail}` : '.'}`)]
      : [],
  );
}

function historySearch(report: RegressionReport, alreadySaid: boolean): string {
  const probes = report.probes.map(
    ({ commit, outcome, note }) => `${code(shortSha(commit))} ${outcome}${note ? `: ${inline(note)}` : ''}`,
  );
  const revert = report.outcome === 'culprit' && report.revert;
  return paragraphs(
    '### History search',
    !alreadySaid && prose(report.summary),
    report.outcome === 'narrowed' && titled('The culprit is one of:', bullets(report.candidates.map(commitLine))),
    revert && `The revert changes ${plural(revert.changedLines, 'line')}; the culprit changed ${revert.culpritLines}.`,
    titled(`Commits tried, in ${plural(report.reproRuns, 'run')} of the reproduction:`, bullets(probes)),
    !report.sandboxed && report.reproRuns > 0 && NOT_SANDBOXED,
  );
}

function findingBlock(finding: Finding, file: CaseFile): string {
  const { synthesis } = file;
  const adopted = finding.rootCause === synthesis?.rootCause;
  const sameEvidence = JSON.stringify(finding.evidence) === JSON.stringify(synthesis?.evidence);
  const changed = pathsIn(finding.patch ?? '');
  return paragraphs(
    `### ${inline(finding.id)} (${finding.confidence} confidence)`,
    adopted ? 'Its root cause is the one given above.' : prose(finding.rootCause),
    !sameEvidence && titled('Evidence:', citationList(finding.evidence)),
    titled('Other hypotheses, most likely first:', bullets(finding.otherHypotheses.map(inline))),
    titled('Evidence that is missing:', bullets(finding.missingEvidence.map(inline))),
    changed.length > 0 && `It offered a fix in ${changed.map(code).join(', ')}.`,
    finding.deferTo && `It referred the case to ${inline(finding.deferTo)}.`,
  );
}

export function renderFindings(file: CaseFile): string {
  const { regression, suspects, findings } = file;
  const alreadySaid = findings.some(({ rootCause }) => rootCause === regression?.summary);
  const ranked = suspects.map(({ path, why }) => [code(path), inline(why.join('; '))].filter(Boolean).join(': '));
  return paragraphs(
    findings.length === 0 && 'No doctor submitted a finding.',
    ...findings.map((finding) => findingBlock(finding, file)),
    regression && historySearch(regression, alreadySaid),
    titled('### Suspect files', bullets(ranked, 10)),
  );
}

export function renderEarlierPasses({ passes }: CaseFile): string {
  const earlier = passes.slice(0, -1).map(({ judgement }, index) => {
    const why = judgement && (judgement.objections.join(' ') || judgement.reasoning);
    return `Pass ${index + 1}: ${judgement?.verdict ?? 'no verdict'}. ${inline(why ?? '')}`.trimEnd();
  });
  return titled('Earlier passes:', bullets(earlier));
}

export function renderTimeline({ timeline, usage, delivery }: CaseFile): string {
  const events = timeline.map(
    ({ at, actor, text }) =>
      `${code(at.replace(/T(\d\d:\d\d:\d\d)(\.\d+)?Z$/, ' $1Z'))} ${inline(`${actor}: ${text}`)}`,
  );
  const tokens = usage.inputTokens + usage.outputTokens;
  return paragraphs(
    bullets(events, Number.POSITIVE_INFINITY) || 'Nothing was recorded.',
    delivery?.outcome === 'failed' && `**The chat report was not delivered:** ${inline(delivery.detail)}`,
    tokens > 0 && `Models used ${tokens.toLocaleString('en-US')} tokens, for about $${usage.costUsd.toFixed(2)}.`,
  );
}
