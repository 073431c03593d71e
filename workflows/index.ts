export { agent } from './agent.ts';
export * from './chat/index.ts';
export { incident } from './incident.ts';
export * from './review/index.ts';
export { ship } from './ship.ts';
export * from './sweep.ts';
