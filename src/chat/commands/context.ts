import type { Settings } from '../../config/settings.ts';
import type { CaseFile, Incident } from '../../domain/case-file.ts';
import type { ChatReview } from '../../domain/chat/delivery.ts';
import type { IncidentRequest } from '../../domain/request.ts';
import type { UseCaseContext } from '../../services/workflows.ts';

type OnIncident<Input extends unknown[], Result> = (
  context: UseCaseContext,
  id: string,
  ...input: Input
) => Promise<Result>;

/** What a chat command works with. The daemon hands in the use cases, which stand above this folder. */
export interface ChatContext extends UseCaseContext {
  startReview(context: UseCaseContext, review: ChatReview): Promise<void>;
  incidents: {
    start(context: UseCaseContext, request: IncidentRequest): Promise<unknown>;
    load: OnIncident<[], CaseFile>;
    note: OnIncident<[note: { text: string; author: string }, key: string], unknown>;
    decide: OnIncident<[ruling: { approve: boolean; by: string; reason: string }], unknown>;
    documentPath(settings: Settings, incident: Incident): string;
  };
}
