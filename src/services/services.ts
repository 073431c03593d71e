import type { Logger } from 'pino';
import type { Settings } from '../config/settings.ts';
import type { Grant } from '../domain/agent.ts';
import type { Project } from '../domain/project.ts';
import type { ToolSpec } from '../domain/transcript.ts';
import type { Files } from '../store/shared/files.ts';
import type { Store } from '../store/store.ts';
import type { WikiIndex } from '../store/wiki/wiki-index.ts';
import type { Projects } from './projects.ts';

/**
 * What a step may use. The daemon makes one set for the process. `Stores` names the parts of the store that may be
 * used: each process has a `context.ts` that lists its own.
 */
export interface Services<Stores extends keyof Store = keyof Store> {
  settings: Settings;
  store: Pick<Store, Stores>;
  files: Files;
  projects: Projects;
  wiki: WikiIndex;
  log: Logger;
  redact(text: string): string;
}

/** A worker also knows the agents' tools, which no other process needs to load. */
export interface WorkerServices<Stores extends keyof Store = keyof Store> extends Services<Stores> {
  toolbox: { list(grant: Grant, project: Project): Promise<{ tools: ToolSpec[]; warnings: string[] }> };
  /** A one-shot command has a worker too. */
  daemonIsRunning(): boolean;
}

/** The services, and the signal that tells one step to stop. */
export interface StepContext<Stores extends keyof Store = keyof Store> extends WorkerServices<Stores> {
  signal: AbortSignal;
  /** Starts at 1, and grows each time that Temporal runs the step again. */
  attempt: number;
}
