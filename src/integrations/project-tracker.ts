import type { Env } from '../config/variables.ts';
import { UsageError } from '../domain/errors.ts';
import type { Project } from '../domain/project.ts';
import * as tracking from '../domain/project-tracking.ts';
import { builtinNumber } from '../domain/ticket.ts';
import type { TicketStore } from '../store/tickets.ts';
import { BuiltinTracker } from './local/tracker.ts';
import { forgeKindOf, repositoryOn } from './project-forge.ts';
import { VENDORS } from './registry.ts';
import { OutsideTracker } from './tracker/outside-tracker.ts';
import { issueNumber } from './tracker/ticket-ids.ts';
import type { Tracker } from './tracker/tracker.ts';
import type { Need } from './vendor.ts';

/** What a service calls the project: a repository's path, or a team's key. */
export function nameOn(kind: tracking.OutsideTrackerKind, project: Project, env: Env): string | null {
  return tracking.isForgeKind(kind) ? repositoryOn(kind, project, env) : (project[kind] ?? null);
}

/** Which tracker holds a ticket. A project on the built-in one still gets issues from its forge, by webhook. */
export function trackerKindFor(project: Project, env: Env, ticketId = ''): tracking.TrackerKind {
  if (builtinNumber(ticketId) !== null) return 'builtin';
  const kind = tracking.trackerKindOf(project);
  return kind === 'builtin' && issueNumber(ticketId) ? (forgeKindOf(project, env) ?? kind) : kind;
}

/** Whether a comment on the ticket reaches warroom. */
export function hearsComments(project: Project, env: Env, ticketId: string): boolean {
  const kind = trackerKindFor(project, env, ticketId);
  return kind !== 'builtin' && Boolean(env[VENDORS[kind].webhook.secret]?.trim());
}

/** The one project that a reference such as `ENG-7`, `acme/shop#41` or an issue's URL can belong to. */
export function ownerOf(projects: Project[], env: Env, reference: string): Project | undefined {
  if (/^#?\d+$/.test(reference.trim())) return undefined;
  const owners = projects.filter((project) => {
    const kind = tracking.keyedTrackerOf(project) ?? forgeKindOf(project, env);
    return kind && VENDORS[kind].tracker.ticketId(reference, nameOn(kind, project, env) ?? '');
  });
  return owners.length === 1 ? owners[0] : undefined;
}

/** By default the project's own. It makes no request. */
export async function createTracker(
  project: Project,
  options: { env: Env; tickets: TicketStore; kind?: tracking.TrackerKind },
): Promise<Tracker> {
  const { env, tickets, kind = tracking.trackerKindOf(project) } = options;
  if (kind === 'builtin') return new BuiltinTracker(tickets, project.name);
  const need: Need = (value, what) => {
    if (value) return value;
    throw new UsageError(`Cannot reach the ${kind} tickets of the project ${project.name}: set ${what}.`);
  };
  const { tracker } = VENDORS[kind];
  const name = need(nameOn(kind, project, env), tracker.nameSetting);
  return new OutsideTracker(await tracker.connect(name, env, need), project.assignee);
}
