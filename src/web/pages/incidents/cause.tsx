import { type CaseFile, type Citation, openQuestionsOf } from '../../../domain/case-file.ts';
import type { CommitInfo, RegressionReport } from '../../../domain/evidence.ts';
import { plural, shortSha, truncate } from '../../../domain/text.ts';
import { causeOf, fixSummaryOf, verifyPlanOf } from '../../../render/facts.ts';
import { Card, TitledList } from '../../components/blocks.tsx';
import { Row, Rows } from '../../components/lists.tsx';
import { dayOf } from '../../format.ts';
import { Diff } from '../../text/diff.tsx';
import { Markdown, Sentence } from '../../text/markdown.tsx';
import { Bisection } from './bisection.tsx';

const MAX_CANDIDATES = 10;

function blamed(report: RegressionReport | null): CommitInfo[] {
  if (report?.outcome === 'culprit') return [report.culprit];
  return report?.outcome === 'narrowed' ? report.candidates.slice(0, MAX_CANDIDATES) : [];
}

function Evidence({ citation }: { citation: Citation }) {
  return (
    <>
      {citation.kind === 'file' ? `${citation.path}:${citation.line}` : `Result of ${citation.tool}`}{' '}
      <code>{truncate(citation.quote, 400)}</code>
    </>
  );
}

export function Cause({ file }: { file: CaseFile }) {
  const { regression, synthesis, hindsight } = file;
  const cause = causeOf(file);
  if (!cause && !regression) return null;
  const commits = blamed(regression);
  const effort = regression && regression.reproRuns > 0 && `${plural(regression.reproRuns, 'run')} of the reproduction`;
  return (
    <Card id="cause" title={commits.length > 0 ? 'Culprit' : 'Cause'} aside={effort}>
      {commits.length > 0 && (
        <div class="commits">
          <Rows>
            {commits.map(({ sha, subject, author, date }) => (
              <Row title={subject} tone="bad" icon="commit" end={<code>{shortSha(sha)}</code>}>
                {author}, {dayOf(date)}
              </Row>
            ))}
          </Rows>
        </div>
      )}
      {regression && <Bisection report={regression} />}
      {cause && <Markdown text={cause} pasted />}
      {regression && regression.outcome !== 'culprit' && regression.summary !== cause && (
        <p class="muted">
          <Sentence text={regression.summary} />
        </p>
      )}
      <TitledList
        title="Evidence"
        items={synthesis?.evidence.map((citation) => <Evidence citation={citation} />) ?? []}
      />
      {hindsight && (
        <p class="callout quiet">
          <strong>Code review: </strong>
          <Sentence text={hindsight} />
        </p>
      )}
    </Card>
  );
}

const sentences = (texts: string[] = []) => texts.map((text) => <Sentence text={text} />);

/** What a run had in hand when it ended before its proof. */
function UnprovenFix({ file: { finishedAt, findings, synthesis } }: { file: CaseFile }) {
  const finding = findings.find(({ id }) => id === synthesis?.sources.fix) ?? findings.findLast(({ patch }) => patch);
  const diff = synthesis?.combined?.patch ?? finding?.patch;
  if (!finishedAt || !diff) return null;
  return (
    <Card id="fix" title="Proposed fix" aside="It was not put through the proof">
      <Diff diff={diff} />
    </Card>
  );
}

export function Fix({ file }: { file: CaseFile }) {
  const { proof } = file;
  if (!proof) return <UnprovenFix file={file} />;
  if (!proof.diff) return null;
  return (
    <Card id="fix" title="Fix" aside={`Applies at ${shortSha(proof.base)}`}>
      <Markdown text={fixSummaryOf(file)} pasted />
      <Diff diff={proof.diff} />
    </Card>
  );
}

export function Reasoning({ file }: { file: CaseFile }) {
  const { judgement } = file;
  if (!judgement) return null;
  return (
    <Card
      id="reasoning"
      title="Reasoning"
      aside={judgement.decidedBy === 'machinery' ? 'Nothing could be judged' : `Decided by the ${judgement.decidedBy}`}
    >
      <Markdown text={judgement.reasoning} pasted />
      <TitledList title="Condition" items={sentences(judgement.condition ? [judgement.condition] : [])} />
      <TitledList title="Objections" items={sentences(judgement.objections)} />
      <TitledList title="Open questions" items={sentences(openQuestionsOf(file))} />
      <TitledList title="Verify plan" items={sentences(verifyPlanOf(file))} />
    </Card>
  );
}
