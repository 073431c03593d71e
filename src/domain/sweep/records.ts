import type { Project } from '../project.ts';
import type { Opinion } from './backlog.ts';
import type { Ruling, Unit, UnitEnding } from './sweep.ts';

/** The run id under which the store keeps what outlasts a tick. */
export const LEDGER = 'sweeps';

export interface Target {
  project: Project;
  /** What makes an incident choose the same project. */
  choice: { project?: string; repo?: string };
}

export interface Tick {
  id: string;
  openedAt: string;
  units: number;
  targets: Target[];
}

export interface TakenUnit {
  unit: Unit;
  /** Absent while it runs. */
  ending?: UnitEnding;
}

export interface SweepRecords {
  sweep: Tick;
  'sweep-closed': true;
  /** By position. */
  'sweep-unit': TakenUnit;
  /** By source. */
  'sweep-rulings': Ruling[];
  /** By a digest of the text. */
  'sweep-problem': string;
  /** By the agent's id: the tickets that it judges, each with the key of its opinion. */
  'sweep-batch': { ticket: string; key: string }[];
  /** The rest are in the ledger. By a digest of the project, the ticket's text and the model. */
  'sweep-opinion': Opinion & { at: string };
  /** By project: when it was last given a unit. */
  'sweep-turn': string;
  /** By the id of an inbox file's incident: the ticks in which it could not start, and the latest cause. */
  'sweep-false-starts': { ticks: string[]; cause: string };
}
