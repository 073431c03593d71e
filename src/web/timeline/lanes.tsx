import type { Child } from 'hono/jsx';
import { REGRESSION_DOCTOR } from '../../domain/case-file.ts';
import { oneLine } from '../../render/terminal.ts';
import type { Lane } from '../../server/schemas/agent.ts';

import { toneOf } from '../components/badge.tsx';
import { Icon } from '../components/icon.tsx';
import { duration, elapsed, percent } from '../format.ts';
import { type Axis, foldedAxis, type Span } from './axis.ts';
import { stepPath, type TimelineView } from './selection.ts';

/** Steps that are plain code and take long enough to deserve a lane. */
const WORKERS = [REGRESSION_DOCTOR, 'proof', 'shipper'];
const LEAST_WIDTH = 0.5;

const spanOf = ({ startedAt, endedAt }: { startedAt: string; endedAt: string | null }): Span => [
  Date.parse(startedAt),
  endedAt ? Date.parse(endedAt) : Date.now(),
];

function place(axis: Axis, [from, to]: Span): { x: string; width: string } {
  const x = Math.min(axis.at(from), 100 - LEAST_WIDTH);
  return { x: percent(x), width: percent(Math.max(LEAST_WIDTH, axis.at(to) - x)) };
}

/** For the pointer only: the lane's name and the log lead to the same by keyboard. */
function Track({ axis, children }: { axis: Axis; children: Child }) {
  return (
    <svg class="track" aria-hidden="true">
      {axis.folds.map((fold) => (
        <rect class="folded" {...place(axis, fold)} height="100%">
          <title>{duration(fold[1] - fold[0])} folded</title>
        </rect>
      ))}
      {children}
    </svg>
  );
}

function AgentLane({ lane, axis, view }: { lane: Lane; axis: Axis; view: TimelineView }) {
  const state = lane.outcome?.kind ?? (view.finished ? 'stopped' : 'running');
  const selected = lane === view.lane;
  return (
    <li class={`lane ${toneOf(state)}`}>
      <a href={stepPath(view.path, lane.id)} aria-current={selected ? 'true' : undefined} data-swap="inspector">
        <Icon name={toneOf(state)} />
        <span>{lane.name}</span>
        <span class="unseen">, {state}</span>
      </a>
      <Track axis={axis}>
        {state !== 'stopped' && <rect class="extent" {...place(axis, spanOf(lane))} y="13" height="4" rx="2" />}
        {lane.steps.map((step) => {
          const kind = step.failed ? 'bad' : step.position < 0 ? 'model' : 'tool';
          const picked = selected && step.turn === view.turn?.turn ? ' picked' : '';
          return (
            <a href={stepPath(view.path, lane.id, step.turn)} tabindex={-1} data-swap="inspector">
              <rect class={`step ${kind}${picked}`} {...place(axis, spanOf(step))} y="7" height="16" rx="3">
                <title>{`${step.label}, ${elapsed(step.startedAt, step.endedAt)}`}</title>
              </rect>
            </a>
          );
        })}
      </Track>
      <span class="lane-time">{state === 'stopped' ? 'stopped' : elapsed(lane.startedAt, lane.endedAt)}</span>
    </li>
  );
}

function EventLane({ name, events, axis }: { name: string; events: TimelineView['events']; axis: Axis }) {
  const times = events.map(({ at }) => Date.parse(at));
  return (
    <li class="lane">
      <span>
        <Icon name="tool" />
        <span>{name}</span>
      </span>
      <Track axis={axis}>
        <rect class="extent" {...place(axis, [Math.min(...times), Math.max(...times)])} y="14" height="2" />
        {events.map(({ at, text }) => (
          <circle class="event" cx={percent(axis.at(Date.parse(at)))} cy="15" r="4.5">
            <title>{oneLine(text)}</title>
          </circle>
        ))}
      </Track>
    </li>
  );
}

export function Lanes({ view }: { view: TimelineView }) {
  const { lanes, events, openedAt, finished } = view;
  const moments = [openedAt, ...events.map(({ at }) => at), ...(finished ? [] : [new Date().toISOString()])];
  const axis = foldedAxis([
    ...moments.map((at) => spanOf({ startedAt: at, endedAt: at })),
    ...lanes.flatMap((lane) => (finished && !lane.endedAt ? lane.steps.map(spanOf) : [spanOf(lane)])),
  ]);
  const agents = new Set(lanes.map(({ name }) => name));
  const laneOf = ({ actor }: { actor: string }): string => (WORKERS.includes(actor) ? actor : 'warroom');
  const unowned = events.filter(({ actor }) => !agents.has(actor));
  const rows = [
    ...lanes.map((lane) => ({ at: lane.startedAt, row: <AgentLane lane={lane} axis={axis} view={view} /> })),
    ...[...new Set(unowned.map(laneOf))].map((name) => {
      const own = unowned.filter((event) => laneOf(event) === name);
      return { at: own[0]?.at ?? '', row: <EventLane name={name} events={own} axis={axis} /> };
    }),
  ];
  return (
    <ul class="lanes" aria-label="Lanes">
      {rows.sort((a, b) => a.at.localeCompare(b.at)).map(({ row }) => row)}
      <li class="lane ruler" aria-hidden="true">
        <div class="scale">
          <span>0 s</span>
          {axis.folds.length > 0 && <span>shaded time is folded</span>}
          <span>{duration(axis.end - axis.start)}</span>
        </div>
      </li>
    </ul>
  );
}
