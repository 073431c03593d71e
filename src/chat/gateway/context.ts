import type { Services } from '../../services/services.ts';

/** All that the gateway needs of the process's services. */
export type GatewayContext = Pick<Services<'chat'>, 'settings' | 'store' | 'log' | 'redact'>;
