import type { ProjectChoice } from '../../config/select-project.ts';
import type { ReviewRequest } from '../../domain/review/request.ts';
import type { Tool } from '../../services/tool.ts';
import type { Backend } from '../backend.ts';

/** The daemon, or the `warroom mcp` process. */
export interface Host extends Backend {
  /** Where the assistant works. The daemon cannot know. */
  workingFolder?: string;
  /** Resolves once Temporal and a worker are there, so that a run can start or go on. */
  ready(): Promise<void>;
  /** The repository that a request means, in a form that any process can use. */
  repoOf(choice: ProjectChoice): string | undefined;
  /** Likewise for a review, which is of the checkout that the assistant works in even where a project is configured. */
  repoToReview(request: ReviewRequest): string | undefined;
}

export type HostTool = Tool<Host & { signal: AbortSignal }, object>;
