import { costText } from '../../domain/cost.ts';
import type { Lane, Turn, TurnCall } from '../../server/schemas/agent.ts';
import { Badge, State } from '../components/badge.tsx';
import { Facts, Fold } from '../components/blocks.tsx';
import { Icon } from '../components/icon.tsx';
import { compact, elapsed } from '../format.ts';
import { agentPath } from '../paths.ts';
import { Code, Output } from '../text/code.tsx';
import { answeredSteps, stepPath, type TimelineView, turnImagePath } from './selection.ts';

const SPEAKERS = { system: 'System prompt', user: 'Message to the model', assistant: "The model's reply" };

function Call({ call: { name, input, result, position }, turn }: { call: TurnCall; turn: Turn }) {
  const title = (
    <>
      <Icon name="tool" />
      <code>{name}</code>
      {result?.isError && <Badge tone="bad">Failed</Badge>}
      <span class="meta">{result ? elapsed(result.startedAt, result.endedAt) : 'no result yet'}</span>
    </>
  );
  return (
    <Fold title={title} open>
      <Code text={input} language="json" />
      {result?.text && <Output text={result.text} />}
      {Array.from({ length: result?.images ?? 0 }, (_, index) => (
        <img class="shot" src={turnImagePath(turn, position, index)} alt={`What ${name} saw`} loading="lazy" />
      ))}
    </Fold>
  );
}

function TurnDetail({ turn }: { turn: Turn }) {
  const { inputTokens, cachedTokens, outputTokens } = turn.usage;
  const cached = cachedTokens > 0 ? ` (${compact(cachedTokens)} cached)` : '';
  return (
    <div class="stack turn" id={`turn-${encodeURIComponent(turn.agentId)}-${turn.turn}`}>
      <Facts
        rows={{
          Model: turn.model,
          Time: elapsed(turn.startedAt, turn.endedAt),
          'Tokens in': compact(inputTokens) + cached,
          'Tokens out': compact(outputTokens),
          Cost: costText(turn.usage, 'Unknown'),
        }}
      />
      {turn.messages.map(({ role, text }) => (
        <Fold title={SPEAKERS[role]} open={role === 'assistant'}>
          <Output text={text} />
        </Fold>
      ))}
      {turn.calls.map((call) => (
        <Call call={call} turn={turn} />
      ))}
    </div>
  );
}

export function Inspector({ view, lane }: { view: TimelineView; lane: Lane }) {
  const toolsOf = (turn: number): string[] =>
    lane.steps.filter((step) => step.turn === turn && step.position >= 0).map(({ label }) => label);
  return (
    <div class="inspector" id="inspector" tabindex={-1}>
      <div class="inspector-heading">
        <h3>
          <a href={agentPath(lane.name)}>{lane.name}</a>
        </h3>
        <State name={lane.outcome?.kind ?? (view.finished ? 'stopped' : 'running')} />
        <span class="meta">
          {compact(lane.inputTokens + lane.outputTokens)} tokens, {costText(lane)}
        </span>
        <a class="button" href={stepPath(view.path)} data-swap="timeline" data-escape>
          Close
        </a>
      </div>
      {lane.outcome?.detail && <p class="callout warn">{lane.outcome.detail}</p>}
      <nav class="turns" aria-label="Turns">
        {[...new Set(answeredSteps(lane).map(({ turn }) => turn))].map((turn) => (
          <a
            href={stepPath(view.path, lane.id, turn)}
            aria-current={turn === view.turn?.turn ? 'true' : undefined}
            data-swap
          >
            <strong>Turn {turn}</strong>
            <span>{toolsOf(turn).join(', ') || 'no tool result'}</span>
          </a>
        ))}
      </nav>
      {view.turn ? <TurnDetail turn={view.turn} /> : <p class="muted">Its model has not answered.</p>}
    </div>
  );
}
