import type { Project } from '../../domain/project.ts';
import type { IncidentRequest } from '../../domain/request.ts';
import type { Started, UseCaseContext } from '../../services/workflows.ts';
import type { CommentCommand } from '../../text/comment-command.ts';

/** A command from someone who may give it. */
export interface Order extends CommentCommand {
  /** For any run that it starts. It follows from the comment, so a repeat after a kill starts nothing. */
  id: string;
  project: Project;
  by: string;
}

type Remark = { by: string; reason?: string };
type OnPull = (
  context: UseCaseContext,
  asked: { id: string; project: Project; number: number; head: string; by: string },
) => Promise<void>;

/** Each refuses with a `UsageError`, whose sentence is the answer. */
export interface CommandUseCases {
  startIncident(context: UseCaseContext, request: IncidentRequest): Promise<Started & { admission: string }>;
  decideIncident(context: UseCaseContext, id: string, decision: Remark & { approve: boolean }): Promise<unknown>;
  cancelIncident(context: UseCaseContext, id: string, remark: Remark): Promise<unknown>;
  reviewOnRequest: OnPull;
  proveOnRequest: OnPull;
  cancelReviews: OnPull;
}
