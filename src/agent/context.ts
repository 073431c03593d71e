import type { StepContext } from '../services/services.ts';

/** The parts of the store that an agent's loop may use. */
type Used = 'agents' | 'events' | 'ping' | 'records';

export type AgentContext = StepContext<Used>;
