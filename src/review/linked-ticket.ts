import type { Env } from '../config/variables.ts';
import { messageOf } from '../domain/errors.ts';
import type { Project } from '../domain/project.ts';
import { keyedTrackerOf } from '../domain/project-tracking.ts';
import type { Background, Review, Scope } from '../domain/review/review.ts';
import { excerpt } from '../domain/text.ts';
import { builtinNumber } from '../domain/ticket.ts';
import { forgeKindOf, parsePullReference } from '../integrations/project-forge.ts';
import { nameOn } from '../integrations/project-tracker.ts';
import { VENDORS } from '../integrations/registry.ts';
import type { ReviewServices } from './context.ts';

const MAX = { characters: 16_000, tickets: 3 };
const IN_BRANCH =
  /(?:^|[/_-])([a-z][a-z0-9]{1,9}-\d{1,7})(?=$|[/_-])|(?:^|\/)(?:issues?-|gh-)?(\d{1,7})(?=$|[_-][a-z])/gi;
const IN_PROSE = /\b([A-Z][A-Z0-9]{1,9}-\d{1,7})\b|(?<![\w&])#(\d{1,7})\b/g;
const LINK = /(\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):? {1,3}<?)?(https?:\/\/[^\s<>()[\]"'`|]{0,500}[\w/])/gi;
const NOT_A_TICKET = /^(UTF|SHA|ISO|RFC|CVE|CWE|GHSA|AES|HTTP|TLS|PEP|release|node|python)-/i;
const JUST_A_NUMBER = /^(issues?|gh|fix|bug|feat(ure)?)-/i;

/** What may be the id or the URL of the change's ticket, likeliest first. `isTicket` is asked about each URL. */
export function ticketCandidates(
  { branch, description, commits, pull }: Pick<Scope, 'branch' | 'description' | 'commits' | 'pull'>,
  isTicket: (url: string) => boolean = () => false,
): string[] {
  const prose = [description, ...commits.map(({ subject, body }) => `${subject}\n${body}`)].join('\n');
  const links = [...prose.matchAll(LINK)]
    .map(([, closing, url = '']) => ({ closing, url }))
    .filter(({ url }) => isTicket(url));
  const idsIn = (text: string, pattern: RegExp): string[] =>
    [...text.matchAll(pattern)]
      .map(([, key, number]) => (key ?? number ?? '').replace(JUST_A_NUMBER, '').toUpperCase())
      .filter((id) => !NOT_A_TICKET.test(id) && id !== String(pull?.number));
  const candidates = [
    ...links.filter(({ closing }) => closing).map(({ url }) => url),
    ...idsIn(branch ?? '', IN_BRANCH),
    ...links.map(({ url }) => url),
    ...idsIn(prose, IN_PROSE),
  ];
  return [...new Set(candidates)].slice(0, MAX.tickets);
}

/**
 * The ticket that a URL names, and the project as it reaches that tracker: the built-in one, its own, or its forge's.
 * The URL only gives an id. It is never fetched.
 */
export function ticketAt(
  url: string,
  review: { project: Project; scope: Pick<Scope, 'pull'> },
  env: Env,
): { id: string; project: Project } | null {
  const path = URL.parse(url)?.pathname;
  if (!path || !/^https?:/i.test(url)) return null;
  const builtin = /\/tickets\/([^/]+)\/?$/.exec(path)?.[1];
  if (builtin && builtinNumber(builtin) !== null) return { id: builtin, project: review.project };
  // A project that is a checkout names no forge, but its pull request does.
  const hosted = parsePullReference(review.scope.pull?.url ?? '')?.repository;
  const project = { ...review.project, repo: hosted?.url ?? review.project.repo };
  for (const kind of [keyedTrackerOf(project), forgeKindOf(project, env)]) {
    const name = kind && nameOn(kind, project, env);
    const id = kind && name && VENDORS[kind].tracker.ticketId(url, name);
    if (id) return { id, project: { ...project, tracker: kind } };
  }
  return null;
}

/** The ticket that the review was given, else the first that the change names. What goes wrong is added to `notes`. */
export async function linkedTicket(
  { projects, settings }: ReviewServices,
  review: Review,
  notes: string[],
): Promise<Background['ticket']> {
  const isTicket = (url: string): boolean => ticketAt(url, review, settings.env) !== null;
  const guessed = review.scope.kind === 'daily' ? [] : ticketCandidates(review.scope, isTicket);
  for (const reference of review.ticket ? [review.ticket] : guessed) {
    const { id, project } = ticketAt(reference, review, settings.env) ?? { id: reference, project: review.project };
    try {
      const ticket = await (await projects.tracker(project, id)).find(id);
      if (ticket) return { id: ticket.id, title: ticket.title, body: excerpt(ticket.body, MAX.characters) };
      if (review.ticket) notes.push(`There is no ticket ${id}, so no requirements were checked.`);
    } catch (error) {
      notes.push(`Ticket ${id} could not be read. ${messageOf(error)}`);
    }
  }
  return null;
}
