import type { Logger } from 'pino';
import type { Settings } from '../config/settings.ts';
import type { Store } from '../store/store.ts';
import type { Toolbox } from '../tools/toolbox.ts';
import type { Projects } from './projects.ts';

/** What a step may use. The daemon makes one set for the process. */
export interface Services {
  settings: Settings;
  store: Store;
  projects: Projects;
  toolbox: Toolbox;
  log: Logger;
  redact(text: string): string;
}

/** The services, and the signal that tells one step to stop. */
export interface StepContext extends Services {
  signal: AbortSignal;
  /** Starts at 1, and grows each time that Temporal runs the step again. */
  attempt: number;
}
