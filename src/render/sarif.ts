import type { ArtifactLocation, Fix, Invocation, Log, Message, Notification, Result } from 'sarif';
import type { Priority, TrackedFinding } from '../domain/review/finding.ts';
import type { ReviewView } from '../domain/review/view.ts';
import { paragraphs } from './markdown.ts';

const SCHEMA = 'https://json.schemastore.org/sarif-2.1.0.json';
const LEVELS: Record<Priority, Result.level> = { P0: 'error', P1: 'error', P2: 'warning', P3: 'note' };

/** Even in SARIF's plain text, `{0}` is a placeholder and `[text](target)` a link. */
function message(text: string): Message {
  return { text: text.replace(/[{}]/g, '$&$&').replaceAll('](', '] (') };
}

/** A finding with no file, such as a check that fails, is put on the repository's root. */
function artifact(path: string): ArtifactLocation {
  const segments = Buffer.from(path).toString().split('/');
  return { uri: segments.map(encodeURIComponent).join('/') || '.', uriBaseId: '%SRCROOT%' };
}

function fixesOf({ path, line, endLine, replacement, fix, title }: TrackedFinding): Fix[] {
  // A fix is applied as it stands, and redacted code is not what the reviewer meant.
  if (replacement === null || line < 1 || replacement.includes('[redacted]')) return [];
  // A region of whole lines ends before its last line feed, which a deletion must take too.
  const end = replacement === '' ? { endLine: endLine + 1, endColumn: 1 } : { endLine };
  const replacements = [{ deletedRegion: { startLine: line, ...end }, insertedContent: { text: replacement } }];
  return [
    { description: message(fix || title), artifactChanges: [{ artifactLocation: artifact(path), replacements }] },
  ];
}

function toResult(finding: TrackedFinding): Result {
  const { concern, priority, state, path, line, endLine, quote, question, dismissal, foundBy, proven, standing } =
    finding;
  const region = line > 0 && { region: { startLine: line, endLine, ...(quote && { snippet: { text: quote } }) } };
  const fixes = fixesOf(finding);
  return {
    ruleId: concern,
    kind: question ? 'review' : 'fail',
    level: question ? 'none' : LEVELS[state === 'pre-existing' ? 'P3' : priority],
    message: message(paragraphs(finding.title, finding.why, finding.fix && `Suggested fix: ${finding.fix}`)),
    locations: [{ physicalLocation: { artifactLocation: artifact(path), ...region } }],
    partialFingerprints: { 'warroomIdentity/v1': finding.identity },
    baselineState: state === 'new' ? 'new' : 'unchanged',
    ...(fixes.length > 0 && { fixes }),
    ...(dismissal && { suppressions: [{ kind: 'external', status: 'accepted', justification: dismissal.reason }] }),
    properties: { priority, state, foundBy, proven, ...(standing && { standing }) },
  };
}

/** No results must not read as a clean review where part of it never ran. */
function toInvocation({ outcome, failure, state }: ReviewView): Invocation {
  const problems = outcome?.gaps ?? [failure ?? `The review is ${state}, and has no verdict.`];
  return {
    executionSuccessful: problems.length === 0 && outcome?.verdict !== 'incomplete',
    toolExecutionNotifications: problems.map((text): Notification => ({ level: 'error', message: message(text) })),
  };
}

/** A review as a SARIF 2.1.0 log, in JSON. Resolved and rejected findings are left out. */
export function renderSarif(view: ReviewView): string {
  const { review, outcome } = view;
  const concerns = [...new Set(outcome?.findings.map(({ concern }) => concern))];
  const rules = concerns.map((id) => ({ id, shortDescription: { text: `Code review: ${id.replaceAll('-', ' ')}` } }));
  const log: Log = {
    $schema: SCHEMA,
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'warroom', rules } },
        invocations: [toInvocation(view)],
        results: outcome?.findings.map(toResult),
        properties: { review: review.id, commit: review.scope.head, verdict: outcome?.verdict, grade: outcome?.grade },
      },
    ],
  };
  return `${JSON.stringify(log, null, 2)}\n`;
}
