import { posix } from 'node:path';
import { parse } from 'yaml';
import { messageOf } from '../domain/errors.ts';
import { type ReviewRules, reviewRulesSchema } from '../domain/project-review.ts';
import type { TrackedFinding } from '../domain/review/finding.ts';
import type { Background, Review, Scope } from '../domain/review/review.ts';
import { excerpt, firstLine } from '../domain/text.ts';
import type { Services } from '../services/services.ts';
import type { Code } from './code.ts';

type ReadBase = (path: string) => Promise<string>;

const RULES_FILE = '.warroom/review.yaml';
const CONVENTIONS = /(^|\/)(AGENTS|CLAUDE)\.md$/;
const MAX = { conventions: 8, characters: 16_000, tickets: 3, misses: 10, earlierReviews: 30 };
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

async function linkedTicket({ projects }: Services, review: Review, notes: string[]): Promise<Background['ticket']> {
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

/** Those at the root, and in the folders above the changed files. */
async function conventionsFor({ files }: Code, known: string[], read: ReadBase): Promise<Background['conventions']> {
  const governs = (folder: string): boolean =>
    folder === '.' || files.some(({ path }) => path.startsWith(`${folder}/`));
  const paths = known.filter((path) => CONVENTIONS.test(path) && governs(posix.dirname(path)));
  const nearest = paths.sort((a, b) => a.length - b.length).slice(0, MAX.conventions);
  return Promise.all(nearest.map(async (path) => ({ path, text: excerpt(await read(path), MAX.characters) })));
}

function parseRules(yaml: string, notes: string[]): ReviewRules {
  try {
    const parsed = reviewRulesSchema.safeParse(parse(yaml) ?? {});
    if (parsed.success) return parsed.data;
    notes.push(`${RULES_FILE} is ignored: it may hold only the lists enforce, suppress and ignore.`);
  } catch (error) {
    notes.push(`${RULES_FILE} is ignored, since it is not YAML: ${firstLine(messageOf(error))}`);
  }
  return reviewRulesSchema.parse({});
}

/** Each finding of the latest reviews of the same work, as it was last seen. */
async function earlierFindings({ store }: Services, { project, scope }: Review): Promise<TrackedFinding[]> {
  const filter = { project: project.name, series: scope.series, state: 'finished', limit: MAX.earlierReviews } as const;
  const latest = new Map<string, TrackedFinding>();
  for (const { id } of (await store.reviews.list(filter)).reverse()) {
    const { findings = [], resolved = [] } = (await store.records.get(id, 'review-outcome')) ?? {};
    for (const finding of [...resolved, ...findings]) latest.set(finding.identity, finding);
  }
  // A review of some files says nothing of the others.
  return [...latest.values()].filter(({ path }) => path === '' || (scope.paths?.includes(path) ?? true));
}

/** Conventions and rules are read from the base, so a change has no say in how it is judged. */
export async function collectBackground(services: Services, review: Review, code: Code): Promise<Background> {
  const { project, scope } = review;
  const base = scope.base ?? scope.head;
  const known = (await code.mirror.entries(base)).filter(({ mode }) => mode.startsWith('100')).map(({ path }) => path);
  const read: ReadBase = async (path) => (known.includes(path) ? String(await code.mirror.readFile(base, path)) : '');
  const notes: string[] = [];
  const own = parseRules(await read(RULES_FILE), notes);
  const marked = (await read('.gitattributes')).matchAll(
    /^([^#\s]\S*)\s(?:.*\s)?linguist-(?:generated|vendored)(?:=true)?(?=\s|$)/gm,
  );
  const generated = [...marked].map(([, glob = '']) => (glob.includes('/') ? glob.replace(/^\//, '') : `**/${glob}`));
  const touched = new Set(code.files.flatMap(({ path, oldPath }) => [path, oldPath]));
  return {
    conventions: await conventionsFor(code, known, read),
    rules: {
      enforce: [...project.review.enforce, ...own.enforce],
      suppress: [...project.review.suppress, ...own.suppress],
      ignore: [...project.review.ignore, ...own.ignore, ...generated],
    },
    ticket: await linkedTicket(services, review, notes),
    misses: (await services.store.reviews.misses(project.name))
      .filter(({ path }) => touched.has(path))
      .slice(0, MAX.misses),
    earlier: await earlierFindings(services, review),
    notes,
  };
}
