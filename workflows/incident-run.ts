import { setCurrentDetails } from '@temporalio/workflow';
import { HistorySearch } from './history.ts';
import { WarmUp } from './warm-up.ts';

/** What a workflow keeps in mind while it works on an incident. */
export class IncidentRun {
  /** Doctors who have been called in by a colleague; that happens once to each. */
  readonly referred = new Set<string>();
  readonly history: HistorySearch;
  readonly warmUp: WarmUp;
  phase = 'opened';
  /** Whether two of the project's commands can run at once without disturbing each other. */
  sideBySide = false;
  /** An open pull request mends the bug. */
  covered = false;
  /** The first pass has its findings from an earlier attempt. */
  diagnosed = false;

  constructor(
    readonly id: string,
    /** Turns false if the model is out of reach from the start. */
    public hasModel: boolean,
    readonly ships = true,
  ) {
    this.history = new HistorySearch(id);
    this.warmUp = new WarmUp(id);
  }

  get nothingToFix(): boolean {
    return this.covered || this.history.foundNoBug;
  }

  enter(phase: string): void {
    this.phase = phase;
    setCurrentDetails(`Incident ${this.id}: ${phase}`);
  }
}
