import type { Services, StepContext } from '../services/services.ts';

/** The parts of the store that an incident may use. */
type Used =
  'agents' | 'chat' | 'deliveries' | 'events' | 'ping' | 'incidents' | 'queue' | 'records' | 'reviews' | 'ticketRuns';

export type IncidentServices = Services<Used>;
export type IncidentContext = StepContext<Used>;
export type IncidentStores = IncidentServices['store'];
