import type { EvalReport } from '../../../domain/eval/report.ts';
import { dollars, plural, shortSha } from '../../../domain/text.ts';
import { caveatsOf, comparisonRows, costOrUnknown, secondsTaken, tokenCount } from '../../../render/eval.ts';
import { Badge, State, toneOf } from '../../components/badge.tsx';
import { Card, Fold, PageHeading, Time, TitledList } from '../../components/blocks.tsx';
import { Row, Rows } from '../../components/lists.tsx';
import { incidentPath, reviewPath } from '../../paths.ts';
import { Output } from '../../text/code.tsx';

type Run = EvalReport['cases'][number];
type Bug = EvalReport['mined'][number];

const TESTS_SHOWN = 20;

export function titleOf(mode: EvalReport['mode'], project: string): string {
  return `${{ bugs: 'Fixes', reviews: 'Reviews', list: 'A list' }[mode]} of past bugs in ${project}`;
}

function Comparison({ report }: { report: EvalReport }) {
  return (
    <Card id="models" title="Results">
      <div class="prose">
        <table tabindex={0} aria-labelledby="models-title">
          <thead>
            <tr>
              <th scope="col">Model</th>
              {report.models.map(({ model }) => (
                <th scope="col">{model}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {comparisonRows(report).map(([label, ...cells]) => (
              <tr>
                <th scope="row">{label}</th>
                {cells.map((cell) => (
                  <td>{cell}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <p class="meta">{caveatsOf(report).join(' ')}</p>
    </Card>
  );
}

function RunLine({ run, mode }: { run: Run; mode: EvalReport['mode'] }) {
  const { model, runId, outcome, verdict, culprit } = run;
  const href = runId && (mode === 'reviews' ? reviewPath : incidentPath)(runId);
  const end = [run.falseValidated && <Badge tone="bad">False "validated"</Badge>, <State name={outcome} />];
  return (
    <Row title={model === 'none' ? 'No model' : model} href={href} tone={toneOf(outcome)} end={end}>
      <p>{run.detail}</p>
      {runId && (
        <span class="meta">
          {verdict && <span>warroom said {verdict}</span>}
          {culprit && <span>{`Culprit ${shortSha(culprit.commit)}, ${culprit.check}`}</span>}
          <span>Cost {costOrUnknown(run.costUsd)}</span>
          <span>{tokenCount(run.inputTokens + run.outputTokens)} tokens</span>
          <span>{secondsTaken(run.seconds)}</span>
        </span>
      )}
    </Row>
  );
}

function BugCard({ bug, report }: { bug: Bug; report: EvalReport }) {
  const { commit, subject, ticket, tests } = bug;
  const runs = report.cases.filter((run) => run.commit === commit);
  return (
    <Card id={`case-${commit}`} title={subject || 'Untitled'} aside={<code>{shortSha(commit)}</code>} flush>
      <Rows>
        {runs.map((run) => (
          <RunLine run={run} mode={report.mode} />
        ))}
      </Rows>
      <div class="card-body">
        <Fold
          title={`The complaint (${ticket ? `ticket ${ticket}` : 'a symptom'}) and ${plural(tests.length, 'hidden test')}`}
        >
          <Output text={bug.complaint} />
          <TitledList title="Hidden tests" items={tests.slice(0, TESTS_SHOWN)} />
        </Fold>
      </div>
    </Card>
  );
}

/** `news` is the last thing that a running eval has said. */
export function EvalPage({ report, news }: { report: EvalReport; news?: string }) {
  const { id, mode, project, error, finishedAt, budgetUsd, mined, passedOver } = report;
  return (
    <>
      <PageHeading title={titleOf(mode, project)} parent={{ name: 'Evals', href: '/evals' }}>
        <State name={finishedAt ? (error ? 'failed' : 'finished') : 'running'} />
        <code>{id}</code>
        <Time at={report.openedAt} />
        {budgetUsd > 0 && <span>Budget {dollars(budgetUsd)}</span>}
      </PageHeading>
      {(error ?? news) && <p>{error ?? news}</p>}
      {finishedAt && mined.length === 0 && !error && <p>No commit makes a case.</p>}
      {report.cases.length > 0 && <Comparison report={report} />}
      {mined.map((bug) => (
        <BugCard bug={bug} report={report} />
      ))}
      {passedOver.length > 0 && (
        <Card id="passed-over" title="Commits that make no case" flush>
          <Rows>
            {passedOver.map(({ commit, subject, reason }) => (
              <Row title={`${shortSha(commit)} ${subject}`} icon="commit">
                {reason}
              </Row>
            ))}
          </Rows>
        </Card>
      )}
    </>
  );
}
