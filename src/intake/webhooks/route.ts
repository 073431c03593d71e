import type { Settings } from '../../config/settings.ts';
import type { Action, Alert } from '../../domain/delivery.ts';
import { MAX_COMPLAINT_CHARACTERS, MAX_VALUE_CHARACTERS } from '../../domain/limits.ts';
import type { Project } from '../../domain/project.ts';
import { truncate } from '../../domain/text.ts';
import { nameOn, trackerKindFor } from '../../integrations/project-tracker.ts';
import type { Labelled, Origin, WebhookEvent } from '../../integrations/webhook/source.ts';
import { routeAlert } from '../alerts/rules.ts';

type Setup = Pick<Settings, 'config' | 'env'>;

/** `identity` tells the event from every other of its kind and project. Null: only the body it came in does. */
export type Route = { action: Action; identity: (string | number | boolean)[] | null } | { ignored: string };

function projectOf({ service, name }: Origin, setup: Setup): Project | undefined {
  return Object.entries(setup.config.projects)
    .map(([key, project]) => ({ ...project, name: key }))
    .find((project) => nameOn(service, project, setup.env)?.toLowerCase() === name.toLowerCase());
}

function alertRoute(alert: Alert, { config }: Setup): Route {
  const route = routeAlert(config, alert);
  if ('ignored' in route) return route;
  // Within one episode, a rise in severity and the first trace are news.
  const identity = [alert.fingerprint, alert.episode, alert.status, alert.severity, alert.trace !== null];
  // An alert rule's notice of the same event may still start a run, so it must not be taken for a repeat.
  if (alert.organisationWide && !route.investigate) identity.push('filed only');
  return { action: { kind: 'alert', ...route, alert }, identity };
}

/** Null if the ticket is in the project's own tracker. */
function foreignTicket({ service }: Origin, ticket: string, project: Project, { env }: Setup): Route | null {
  const tracker = trackerKindFor(project, env, ticket);
  return tracker === service
    ? null
    : { ignored: `The tickets of ${project.name} are in ${tracker}: see its \`tracker\`.` };
}

function commandRoute({ on, comment }: Extract<WebhookEvent, { kind: 'command' }>, project: Project): Route {
  const body = comment.body?.slice(0, MAX_VALUE_CHARACTERS) ?? null;
  return {
    action: { kind: 'command', project: project.name, on, comment: { ...comment, body } },
    identity: [JSON.stringify(on), comment.id],
  };
}

function labelRoute({ ticket, at, title, body }: Labelled, project: Project): Route {
  const complaint = truncate(`${title}\n\n${body}`.trim() || `Ticket ${ticket}`, MAX_COMPLAINT_CHARACTERS);
  return {
    action: { kind: 'investigate', project: project.name, ticket, complaint, via: 'label' },
    identity: [ticket, at],
  };
}

function buildRoute({ branch, build, at }: Extract<WebhookEvent, { kind: 'build' }>, project: Project): Route {
  const { name, redBuilds } = project;
  if (!(Array.isArray(redBuilds) ? redBuilds.includes(build.name) : redBuilds)) {
    return { ignored: `${name} does not follow this build: see its \`redBuilds\`.` };
  }
  return { action: { kind: 'build', project: name, branch, build }, identity: [build.id, build.passed, at] };
}

/** Finds an event's project, and says what is to be done. */
export function route(event: WebhookEvent, setup: Setup): Route {
  if (event.kind === 'alert') return alertRoute(event.alert, setup);
  const project = projectOf(event.origin, setup);
  if (!project) {
    const { service, name } = event.origin;
    return { ignored: `No project is configured for ${name}: give one the key \`${service}: ${name}\`.` };
  }
  if (event.kind === 'labelled') {
    return foreignTicket(event.origin, event.ticket, project, setup) ?? labelRoute(event, project);
  }
  if (event.kind === 'command') {
    const foreign = 'ticket' in event.on ? foreignTicket(event.origin, event.on.ticket, project, setup) : null;
    return foreign ?? commandRoute(event, project);
  }
  if (event.kind === 'ticket-comment') {
    const { origin, ticket, id } = event;
    const action = { kind: 'answer', project: project.name, ticket } as const;
    return foreignTicket(origin, ticket, project, setup) ?? { action, identity: [ticket, id] };
  }
  if (event.kind === 'build') return buildRoute(event, project);
  if (event.kind === 'branch-activity') {
    return { action: { kind: 'look', project: project.name, branch: event.branch }, identity: null };
  }
  if (event.kind === 'dismissing-reply') {
    return { action: { kind: 'dismiss', project: project.name, number: event.number }, identity: null };
  }
  const { number, head, at, authorTrusted } = event;
  return {
    action: { kind: 'review', project: project.name, number, head, authorTrusted },
    identity: [number, head, at],
  };
}
