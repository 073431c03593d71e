import type { ChatReview } from '../domain/chat/delivery.ts';
import type { EvalRequest } from '../domain/eval/request.ts';
import type { IncidentRequest } from '../domain/request.ts';
import type { ProveRequest } from '../domain/review/proof-run.ts';
import type { FixRequest, Question, ReviewRequest } from '../domain/review/request.ts';
import type { ShipRequest } from '../domain/shipping.ts';
import type { SweepRequest } from '../domain/sweep/request.ts';
import type { Services } from './services.ts';

/** The workflows that are started from outside, and what each takes. The daemon checks this against `workflows/`. */
export interface WorkflowInputs {
  incident: IncidentRequest;
  windUp: { incidentId: string };
  approval: { incidentId: string };
  awaitAnswer: { incidentId: string };
  ship: ShipRequest;
  review: ReviewRequest;
  reviewFix: FixRequest;
  reviewQuestion: Question;
  prove: ProveRequest;
  evaluate: EvalRequest;
  chatReview: ChatReview;
  sweep: SweepRequest;
}

/** All that a use case may ask of Temporal. An outage is an `UnavailableError`. */
export interface Workflows {
  /** Safe to repeat. Returns the id of the run that has the work, or null if `workflowId` was used up before. */
  start<Type extends keyof WorkflowInputs>(
    type: Type,
    workflowId: string,
    input: WorkflowInputs[Type],
    signal?: { name: string; args: unknown[] },
  ): Promise<string | null>;
  /** This and `cancel` return false if there is no such workflow. */
  signal(workflowId: string, name: string): Promise<boolean>;
  cancel(workflowId: string): Promise<boolean>;
  status(workflowId: string): Promise<'running' | 'ended' | 'unknown'>;
  /** Waits for it, so ask once the workflow has ended. A failed one throws its cause. */
  result<Result>(workflowId: string): Promise<Result>;
}

/** What a use case works with, whichever way in has called it. */
export interface UseCaseContext {
  services: Services;
  workflows: Workflows;
}

/** A run, and the workflow that is acting on the request. */
export interface Started {
  id: string;
  workflowId: string;
}
