// The document's account of how the investigation went: the search, the agents and what each found.
import type { AgentOutcome } from '../domain/agent.ts';
import type { CaseFile, Finding } from '../domain/case-file.ts';
import { estimateText } from '../domain/cost.ts';
import type { RegressionReport } from '../domain/evidence.ts';
import { plural, shortSha, truncate } from '../domain/text.ts';
import { citationLine, commitLine } from './diagnosis.ts';
import { pathsIn } from './facts.ts';
import { bullets, code, folded, inline, paragraphs, prose, titled } from './markdown.ts';
import type { Once } from './once.ts';
import { NOT_SANDBOXED } from './proof.ts';

/** What a finding gets once the diagnosis has been given in full. */
const GIST = 400;

const ENDING: Record<Exclude<AgentOutcome['kind'], 'submitted'>, string> = {
  'timed-out': 'timed out',
  'over-budget': 'ran over budget',
  stuck: 'was stopped for repeating itself',
  'model-unavailable': 'could not reach its model',
  failed: 'failed',
};

/** One line for each agent that ended without an opinion. */
export function unfinishedAgents({ agents }: CaseFile, once: Once): string[] {
  const lines = agents.flatMap(({ name, outcome }) => {
    if (!outcome || outcome.kind === 'submitted') return [];
    const detail = once(outcome.detail);
    return inline(`${name} ${ENDING[outcome.kind]}${detail ? `: ${detail}` : '.'}`);
  });
  return [...new Set(lines)];
}

function historySearch(report: RegressionReport, once: Once): string {
  const probes = report.probes.map(
    ({ commit, outcome, note }) => `${code(shortSha(commit))} ${outcome}${note ? ` (${inline(note)})` : ''}`,
  );
  const tried = `Commits tried, in ${plural(report.reproRuns, 'run')} of the reproduction: ${probes.join(', ')}.`;
  return titled(
    '### History search',
    paragraphs(
      prose(once(report.summary)),
      report.outcome === 'narrowed' && titled('The culprit is one of:', bullets(report.candidates.map(commitLine))),
      probes.length > 0 && tried,
      !report.sandboxed && report.reproRuns > 0 && NOT_SANDBOXED,
    ),
  );
}

/** What a finding adds to the diagnosis. `cited` holds the quotes that the page has shown. */
function findingBlock(finding: Finding, file: CaseFile, once: Once, cited: Set<string>): string {
  const { id, doctor, pass, confidence } = finding;
  const { synthesis, findings } = file;
  const heading = `### ${inline(id)} (${confidence} confidence)`;
  const cause = once(finding.rootCause);
  if (findings.some((later) => later.doctor === doctor && later.pass > pass)) {
    return titled(heading, inline(truncate(cause, GIST)));
  }
  const evidence = finding.evidence.map(citationLine).filter((line) => !cited.has(line));
  for (const line of evidence) cited.add(line);
  const labelled = (label: string, texts: string[]): string[] =>
    texts.flatMap((text) => once(text) || []).map((text) => `${label}: ${inline(text)}`);
  const changed = id === synthesis?.sources.fix ? [] : pathsIn(finding.patch ?? '');
  const isRestated = synthesis?.sources.rootCause.includes(id);
  return titled(
    heading,
    paragraphs(
      isRestated ? inline(truncate(cause, GIST)) : prose(cause),
      bullets([
        ...evidence,
        ...labelled('Other hypothesis', finding.otherHypotheses),
        ...labelled('Not checked', finding.missingEvidence),
        changed.length > 0 && `It offered a fix in ${changed.map(code).join(', ')}.`,
        finding.deferTo && `It referred the case to ${inline(finding.deferTo)}.`,
      ]),
    ),
  );
}

function sourcesLine({ synthesis, findings, amended }: CaseFile): string {
  if (findings.length === 0) return 'No doctor submitted a finding.';
  const { rootCause = [], fix } = synthesis?.sources ?? {};
  if (fix && !amended && rootCause.join() === fix) return `The cause and the fix are from ${code(fix)}.`;
  const cause = rootCause.length > 0 && `The cause is from ${rootCause.map(code).join(', ')}.`;
  return [cause, fix && !amended && `The fix is from ${code(fix)}.`].filter(Boolean).join(' ');
}

export function renderFindings(file: CaseFile, once: Once): string {
  const { regression, suspects, findings, synthesis } = file;
  const cited = new Set(synthesis?.evidence.map(citationLine));
  // Why a file was suspected matters only while there is no fix.
  const ranked = file.proof?.diff
    ? suspects.map(({ path }) => code(path)).join(', ')
    : bullets(
        suspects.map(({ path, why }) => [code(path), inline(why.join('; '))].filter(Boolean).join(': ')),
        10,
      );
  const details = paragraphs(
    ...findings.map((finding) => findingBlock(finding, file, once, cited)),
    regression && historySearch(regression, once),
    titled('### Suspect files', ranked),
  );
  return paragraphs(sourcesLine(file), folded('What else was found', details)) || 'Nothing else was found.';
}

export function renderEarlierPasses({ passes }: CaseFile, once: Once): string {
  const earlier = passes.slice(0, -1).map(({ judgement }, index) => {
    const why = once(judgement && (judgement.objections.join(' ') || judgement.reasoning));
    return `Pass ${index + 1}: ${judgement?.verdict ?? 'no verdict'}. ${inline(why)}`.trimEnd();
  });
  return titled('Earlier passes:', bullets(earlier));
}

export function renderTimeline({ timeline, usage, delivery }: CaseFile, once: Once): string {
  const events = timeline.flatMap(({ at, actor, text }) => {
    const news = once(text);
    return news ? `${code(at.replace(/T(\d\d:\d\d:\d\d)(\.\d+)?Z$/, ' $1Z'))} ${inline(`${actor}: ${news}`)}` : [];
  });
  const tokens = usage.inputTokens + usage.outputTokens;
  const cost = estimateText(usage);
  return paragraphs(
    folded(plural(events.length, 'event'), bullets(events, Number.POSITIVE_INFINITY)) || 'Nothing was recorded.',
    delivery?.outcome === 'failed' && `**The chat report was not delivered:** ${inline(delivery.detail)}`,
    tokens > 0 &&
      `Models used ${tokens.toLocaleString('en-US')} tokens, ${cost ? `for ${cost}` : 'at no known price'}.`,
  );
}
