import type { Project } from '../domain/project.ts';
import { type TrackerKind, trackerKindOf } from '../domain/project-tracking.ts';
import { builtinNumber } from '../domain/ticket.ts';
import type { TicketStore } from '../store/tickets.ts';
import { connectService } from './connect-service.ts';
import { gitHubRepository } from './github/settings.ts';
import { gitLabRepository } from './gitlab/settings.ts';
import { BuiltinTracker } from './local/tracker.ts';
import { OutsideTracker } from './tracker/outside-tracker.ts';
import { issueNumber } from './tracker/ticket-ids.ts';
import type { Tracker } from './tracker/tracker.ts';

export interface TrackerOptions {
  env: NodeJS.ProcessEnv;
  tickets: TicketStore;
  /** Default: the project's own. */
  kind?: TrackerKind;
}

/** Which tracker holds a ticket. A project on the built-in one still gets issues from its forge, by webhook. */
export function trackerKindFor(project: Project, env: NodeJS.ProcessEnv, ticketId = ''): TrackerKind {
  if (builtinNumber(ticketId) !== null) return 'builtin';
  const kind = trackerKindOf(project);
  if (kind !== 'builtin' || !issueNumber(ticketId)) return kind;
  if (gitHubRepository(project, env)) return 'github';
  return gitLabRepository(project, env) ? 'gitlab' : kind;
}

/** It makes no request. */
export async function createTracker(project: Project, options: TrackerOptions): Promise<Tracker> {
  const { env, tickets, kind = trackerKindOf(project) } = options;
  if (kind === 'builtin') return new BuiltinTracker(tickets, project.name);
  return new OutsideTracker(await connectService(kind, project, env), project.assignee);
}
