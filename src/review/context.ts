import type { Services, StepContext } from '../services/services.ts';

/** The parts of the store that a review may use. */
type Used = 'agents' | 'chat' | 'dismissals' | 'events' | 'ping' | 'records' | 'reviews';

export type ReviewServices = Services<Used>;
export type ReviewContext = StepContext<Used>;
export type ReviewStores = ReviewServices['store'];
