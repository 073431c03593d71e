import type { Services, StepContext } from '../services/services.ts';

/** The parts of the store that intake may use. */
type Used = 'agents' | 'deliveries' | 'events' | 'ping' | 'id' | 'incidents' | 'records' | 'ticketRuns' | 'tickets';

export type IntakeServices = Services<Used>;
export type IntakeContext = StepContext<Used>;
