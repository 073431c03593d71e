import { type Context, Hono } from 'hono';
import { sendImage } from '../../server/api/openapi.ts';
import type { Backend } from '../../server/backend.ts';
import { showTimeline } from '../../server/queries/timeline.ts';
import { showTurn, showTurnImage, turnImageRefSchema } from '../../server/queries/turns.ts';
import type { Lane, Timeline, Turn } from '../../server/schemas/agent.ts';
import type { RunKind } from '../../services/runs.ts';
import { queryFields, validated } from '../forms.ts';
import { incidentPath, reviewPath, withQuery } from '../paths.ts';

/** A run's timeline, and what the address selects in it. */
export interface TimelineView extends Timeline {
  path: string;
  lane: Lane | null;
  /** Null until the selected agent's model has answered. */
  turn: Turn | null;
}

export function runPath(kind: RunKind, id: string): string {
  return kind === 'incident' ? incidentPath(id) : reviewPath(id);
}

export function stepPath(path: string, agent?: string, turn?: number): string {
  return `${withQuery(path, { agent, turn })}#timeline`;
}

/** Without the model calls that failed, which have nothing to inspect. */
export function answeredSteps({ steps }: Lane): Lane['steps'] {
  return steps.filter(({ position, failed }) => position >= 0 || !failed);
}

export async function loadTimeline(backend: Backend, c: Context, kind: RunKind, id: string): Promise<TimelineView> {
  const timeline = await showTimeline(backend, kind, id);
  const lane = timeline.lanes.find((one) => one.id === c.req.query('agent')) ?? null;
  const answered = lane ? answeredSteps(lane) : [];
  const step = answered.find(({ turn }) => String(turn) === c.req.query('turn')) ?? answered[0];
  const turn = step ? await showTurn(backend, step) : null;
  return { ...timeline, path: runPath(kind, timeline.id), lane, turn };
}

export function turnImagePath({ agentId, turn }: Turn, position: number, index: number): string {
  return withQuery('/turn-image', { agentId, turn, position: String(position), index: String(index) });
}

export function turnImageRoutes(backend: Backend): Hono {
  return new Hono().get('/turn-image', async (c) =>
    sendImage(c, await showTurnImage(backend, validated(turnImageRefSchema, queryFields(c)))),
  );
}
