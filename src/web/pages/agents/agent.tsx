import { costText } from '../../../domain/cost.ts';
import type { AgentDetail } from '../../../server/schemas/agent.ts';
import { Badge, toneOf } from '../../components/badge.tsx';
import { Card, Facts, Fold, PageHeading, Time, TitledList } from '../../components/blocks.tsx';
import { Row, Rows } from '../../components/lists.tsx';
import { compact, elapsed, sentenceCase } from '../../format.ts';
import { incidentPath } from '../../paths.ts';
import { Markdown, Sentence } from '../../text/markdown.tsx';
import { runPath, stepPath } from '../../timeline/selection.ts';

function RunLine({ run }: { run: AgentDetail['runs'][number] }) {
  const { id, runId, subject, outcome, startedAt, endedAt } = run;
  const state = outcome?.kind ?? 'running';
  const end = (
    <>
      <Badge tone={toneOf(state)}>{state === 'submitted' ? 'Passed' : sentenceCase(state)}</Badge>
      <Time at={startedAt} />
    </>
  );
  const href = subject && stepPath(runPath(subject.kind, runId), id);
  return (
    <Row title={subject?.title ?? runId} href={href} tone={toneOf(state)} end={end}>
      <span class="meta">
        {endedAt && <span>{elapsed(startedAt, endedAt)}</span>}
        <span>{compact(run.inputTokens + run.outputTokens)} tokens</span>
        <span>{costText(run)}</span>
        {outcome?.detail && <span>{outcome.detail}</span>}
      </span>
    </Row>
  );
}

export function AgentPage({ agent }: { agent: AgentDetail }) {
  const { name, role, mandate, triggers, tools, totals, runs, memory } = agent;
  const facts = {
    Model: agent.model === 'inherit' ? 'The default' : agent.model,
    Passed: String(totals.passed),
    Failed: String(totals.failed),
    Tokens: compact(totals.inputTokens + totals.outputTokens),
    Cost: costText(totals, 'Unknown'),
  };
  return (
    <>
      <PageHeading title={name} parent={{ name: 'Agents', href: '/agents' }}>
        <Badge>{sentenceCase(role)}</Badge>
        {agent.projects.length > 0 && <span>From the repository of {agent.projects.join(', ')}</span>}
      </PageHeading>
      <div class="columns">
        <div class="stack">
          <Card id="mandate" title="Mandate">
            <Markdown text={mandate} />
            <TitledList title="Triggers" items={triggers} />
            <Fold title="System prompt">
              <Markdown text={agent.prompt} />
            </Fold>
          </Card>
          <Card id="runs" title="Recent runs" aside="A run passes if it ends in an answer" flush>
            <Rows empty={<p class="card-body muted">It has not run yet.</p>}>
              {runs.map((run) => (
                <RunLine run={run} />
              ))}
            </Rows>
          </Card>
          <Card id="memory" title="Memory" aside="Recalled when it bears on the work at hand" flush>
            <Rows empty={<p class="card-body muted">There is nothing to recall yet.</p>}>
              {memory.map(({ incidentId, project, subject, text }) => (
                <Row title={subject} href={incidentPath(incidentId)} icon="wiki" end={project}>
                  <Sentence text={text} />
                </Row>
              ))}
            </Rows>
          </Card>
        </div>
        <div class="stack">
          <Card id="totals" title="All time">
            <Facts rows={facts} />
          </Card>
          <Card id="tools" title="Tools">
            <p class="chips">{tools.length > 0 ? tools.map((tool) => <code>{tool}</code>) : 'None.'}</p>
          </Card>
        </div>
      </div>
    </>
  );
}
