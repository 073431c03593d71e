import type { CommitInfo, Memo, Probe } from '../../domain/evidence.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { Leads } from './clues.ts';
import type { Groundwork } from './groundwork.ts';
import type { History } from './history.ts';
import type { Lanes } from './lanes.ts';
import type { Prober } from './prober.ts';
import type { Trials } from './trials.ts';

export interface FoundCulprit {
  outcome: 'culprit';
  culprit: CommitInfo;
  good: string;
  revert: null;
  summary: string;
}

/** What an investigation has learned so far. It outlasts a search that runs out of time or starts over. */
export interface SearchProgress {
  probes: Map<string, Probe>;
  /** Sentences for the summary, besides the finding itself. */
  remarks: Set<string>;
  bisectRuns: number;
  /** Whether the bug is a hang. */
  hangs?: boolean;
  culprit?: FoundCulprit;
}

/** What the steps of an investigation share, once the reproduction is known to fail on the base. */
export interface RegressionSearch extends History {
  mirror: Mirror;
  memo: Memo;
  groundwork: Groundwork;
  lanes: Lanes;
  timeLimitMs: number;
  trials: Trials;
  prober: Prober;
  leads: Leads;
  progress: SearchProgress;
  report(text: string): void;
}
