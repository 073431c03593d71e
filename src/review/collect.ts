import { messageOf } from '../domain/errors.ts';
import type { TrackedFinding } from '../domain/review/finding.ts';
import type { Background, Review, Scope } from '../domain/review/review.ts';
import { excerpt } from '../domain/text.ts';
import type { Code } from './code.ts';
import type { ReviewServices } from './context.ts';
import { readConventions } from './conventions.ts';

const MAX = { characters: 16_000, tickets: 3, misses: 10, earlierReviews: 30 };
const IN_BRANCH =
  /(?:^|[/_-])([a-z][a-z0-9]{1,9}-\d{1,7})(?=$|[/_-])|(?:^|\/)(?:issues?-|gh-)?(\d{1,7})(?=$|[_-][a-z])/gi;
const IN_PROSE = /\b([A-Z][A-Z0-9]{1,9}-\d{1,7})\b|(?<![\w&])#(\d{1,7})\b/g;
const NOT_A_TICKET = /^(UTF|SHA|ISO|RFC|CVE|CWE|GHSA|AES|HTTP|TLS|PEP|release|node|python)-/i;
const JUST_A_NUMBER = /^(issues?|gh|fix|bug|feat(ure)?)-/i;

/** What may be the id of the change's ticket, likeliest first. */
export function ticketCandidates({ branch, description, commits, pull }: Scope): string[] {
  const prose = [description, ...commits.map(({ subject, body }) => `${subject}\n${body}`)].join('\n');
  const ids = [...(branch ?? '').matchAll(IN_BRANCH), ...prose.matchAll(IN_PROSE)]
    .map(([, key, number]) => (key ?? number ?? '').replace(JUST_A_NUMBER, '').toUpperCase())
    .filter((id) => !NOT_A_TICKET.test(id) && id !== String(pull?.number));
  return [...new Set(ids)].slice(0, MAX.tickets);
}

async function linkedTicket(
  { projects }: ReviewServices,
  review: Review,
  notes: string[],
): Promise<Background['ticket']> {
  const guessed = review.scope.kind === 'daily' ? [] : ticketCandidates(review.scope);
  for (const id of review.ticket ? [review.ticket] : guessed) {
    try {
      const ticket = await (await projects.tracker(review.project, id)).find(id);
      if (ticket) return { id: ticket.id, title: ticket.title, body: excerpt(ticket.body, MAX.characters) };
      if (review.ticket) notes.push(`There is no ticket ${id}, so no requirements were checked.`);
    } catch (error) {
      notes.push(`Ticket ${id} could not be read. ${messageOf(error)}`);
    }
  }
  return null;
}

/** Each finding of the latest reviews of the same work, as it was last seen. */
async function earlierFindings({ store }: ReviewServices, { project, scope }: Review): Promise<TrackedFinding[]> {
  const filter = { project: project.name, series: scope.series, state: 'finished', limit: MAX.earlierReviews } as const;
  const latest = new Map<string, TrackedFinding>();
  for (const { id } of (await store.reviews.list(filter)).reverse()) {
    const { findings = [], resolved = [] } = (await store.records.get(id, 'review-outcome')) ?? {};
    for (const finding of [...resolved, ...findings]) latest.set(finding.identity, finding);
  }
  // A review of some files says nothing of the others.
  return [...latest.values()].filter(({ path }) => path === '' || (scope.paths?.includes(path) ?? true));
}

export async function collectBackground(services: ReviewServices, review: Review, code: Code): Promise<Background> {
  const { conventions, rules, notes } = await readConventions(review, code);
  const touched = new Set(code.files.flatMap(({ path, oldPath }) => [path, oldPath]));
  const misses = await services.store.reviews.misses(review.project.name);
  return {
    conventions,
    rules,
    ticket: await linkedTicket(services, review, notes),
    misses: misses.filter(({ path }) => touched.has(path)).slice(0, MAX.misses),
    earlier: await earlierFindings(services, review),
    notes,
  };
}
