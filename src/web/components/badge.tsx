import type { Child } from 'hono/jsx';
import type { Tone } from '../../domain/incident-state.ts';
import { sentenceCase } from '../format.ts';

export type { Tone };

const NAMES: Record<Exclude<Tone, 'quiet'>, string> = {
  good: 'validated approve submitted solved done merged reviewed proven met resolved caught',
  warn: 'conditional changes-requested in_review timed-out over-budget partly p1 high breaks-tests',
  bad: 'unresolved missed rejected blocked failed stuck model-unavailable missing p0 urgent',
  busy: 'running in_progress',
};

const TONES = new Map(
  Object.entries(NAMES).flatMap(([tone, names]) => names.split(' ').map((name) => [name, tone as Tone])),
);

/** One colour for a state, on whichever page it appears. */
export function toneOf(state: string): Tone {
  return TONES.get(state.toLowerCase()) ?? 'quiet';
}

export function Badge({ tone = 'quiet', children }: { tone?: Tone; children: Child }) {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function State({ name, tone = toneOf(name) }: { name: string; tone?: Tone }) {
  return <span class={`badge state ${tone}`}>{sentenceCase(name)}</span>;
}

/** Such as `p0` or `P2`. */
export function Severity({ level }: { level: string }) {
  return <Badge tone={toneOf(level)}>{level.toUpperCase()}</Badge>;
}
