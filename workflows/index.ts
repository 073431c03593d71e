export { agent } from './agent.ts';
export { approval } from './approval.ts';
export * from './chat/index.ts';
export { evaluate } from './eval.ts';
export { follow } from './follow.ts';
export { incident, windUp } from './incident.ts';
export * from './review/index.ts';
export { ship } from './ship.ts';
export * from './sweep.ts';
