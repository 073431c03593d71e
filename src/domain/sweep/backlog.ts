import { type Actor, WARROOM } from '../ticket.ts';
import { type Candidate, isLabelled } from './queue.ts';

export const FITS = ['suits', 'unsuitable', 'unsure'] as const;

export interface Opinion {
  fit: (typeof FITS)[number];
  reason: string;
}

/** What code can see in a ticket's text. */
export interface TicketSignals {
  reproduction: boolean;
  stackTrace: boolean;
}

const INCIDENT_AGENT = /^(warroom|warroom-.+|coordinator|validator|fix-shipper|.+-doctor|(.+-)?incident(-.+)?)$/;
/** The daily code review files bugs that nobody has investigated. */
export const DAILY_REVIEWER = 'warroom-review';

function isIncidentAgent({ name, kind }: Actor): boolean {
  const plain = name.toLowerCase().replace(/\[bot\]$/, '');
  return kind === 'agent' && plain !== DAILY_REVIEWER && INCIDENT_AGENT.test(plain);
}

/** Why a ticket is ruled out whatever it says, or null if its text has to be judged. */
export function backlogObstacle({ ticket, running, unchanged }: Candidate): string | null {
  const { kind, status, assignees, creator } = ticket;
  if (kind !== 'bug') return kind === 'issue' ? 'It is not marked as a bug.' : `It is a ${kind}.`;
  if (running) return 'An incident is running for it.';
  if (status !== 'open') return `It is ${status.replace('_', ' ')}.`;
  if (isLabelled(ticket)) return 'It is in the labelled queue.';
  const agent = assignees.find((assignee) => assignee.kind === 'agent' && assignee.name !== WARROOM.name);
  if (agent) return `Another agent, ${agent.name}, is assigned.`;
  if (isIncidentAgent(creator)) return `An incident agent, ${creator.name}, filed it.`;
  return unchanged ? 'It was attempted, and has not changed since.' : null;
}

/** A model's opinion decides, and doubt counts against. Without one, only hard evidence will do. */
export function discern(opinion: Opinion | null, signs: TicketSignals): { suits: boolean; reason: string } {
  if (opinion?.fit === 'unsure') return { suits: false, reason: `The model is unsure: ${opinion.reason}` };
  if (opinion) return { suits: opinion.fit === 'suits', reason: opinion.reason };
  if (signs.reproduction) return { suits: true, reason: 'No model judged it; it has a reproduction.' };
  if (signs.stackTrace) return { suits: true, reason: 'No model judged it; it has a stack trace.' };
  return { suits: false, reason: 'No model judged it; it has neither a reproduction nor a stack trace.' };
}
