import type { ChatContext } from '../chat/commands/context.ts';
import { recordRelapse } from '../incident/after-merge/relapse.ts';
import { documentPath } from '../incident/document.ts';
import { cancelIncident, decideIncident, noteIncident } from '../incident/use-cases/operate.ts';
import { loadIncident } from '../incident/use-cases/show.ts';
import { startIncident } from '../incident/use-cases/start.ts';
import type { DeliveryHandler } from '../intake/deliveries/dispatcher.ts';
import { performDelivery } from '../intake/deliveries/perform.ts';
import { cancelReviews, proveOnRequest, reviewOnRequest } from '../review/use-cases/on-request.ts';
import { dismissByReply } from '../review/use-cases/rulings.ts';
import { startChatReview, startPullRequestReview } from '../review/use-cases/start.ts';
import type { Services } from '../services/services.ts';
import type { CurrentConnection } from './connection.ts';
import { workflowsOver } from './workflows.ts';

// Chat and intake stand below incidents and reviews, so they are handed the use cases that they call.

export function createChatContext(services: Services, temporal: CurrentConnection): ChatContext {
  const incidents = { start: startIncident, load: loadIncident, note: noteIncident, decide: decideIncident };
  const useCases = { incidents: { ...incidents, documentPath }, startReview: startChatReview };
  return { services, workflows: workflowsOver(temporal), ...useCases };
}

export function createDeliveryHandler(services: Services, temporal: CurrentConnection): DeliveryHandler {
  const context = { services, workflows: workflowsOver(temporal) };
  const commands = { startIncident, decideIncident, cancelIncident, reviewOnRequest, proveOnRequest, cancelReviews };
  const useCases = { start: startPullRequestReview, dismiss: dismissByReply, recordRelapse, commands };
  return {
    // An alert becomes a ticket without Temporal.
    limitedTo: () => (temporal.current ? undefined : 'alert'),
    perform: (delivery) => performDelivery(context, delivery, useCases),
  };
}
