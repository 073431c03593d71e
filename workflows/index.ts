export { agent } from './agent.ts';
export { incident } from './incident.ts';
export { ship } from './ship.ts';
