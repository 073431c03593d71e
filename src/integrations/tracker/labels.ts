import { BRIDGED, isClosed, type TicketKind, type TicketPriority, type TicketStatus } from '../../domain/ticket.ts';

/** Each meaning's usual names. Where a ticket has several, the first listed here wins. */
type Vocabulary<T extends string> = [T, RegExp][];

const KINDS: Vocabulary<TicketKind> = [
  ['bug', /^(bug|defect|regression|crash|incident)$/],
  ['feature', /^(feature|feature request|new feature|enhancement|improvement|story|epic)$/],
  ['task', /^(task|sub ?task|chore|docs|documentation|refactor|question)$/],
  ['issue', /^issue$/],
];

const PRIORITIES: Vocabulary<TicketPriority> = [
  ['urgent', /^(urgent|critical|blocker|highest|p0)$/],
  ['high', /^(high|major|p1)$/],
  ['medium', /^(medium|normal|p2)$/],
  ['low', /^(low|lowest|minor|trivial|p[34])$/],
];

const STATUSES: Vocabulary<TicketStatus> = [
  ['blocked', /^(blocked|on hold)$/],
  ['solved', /^solved$/],
  ['in_review', /^(in review|code review|review)$/],
  ['in_progress', /^(in progress|doing)$/],
];

const CANCELLED = 'warroom-cancelled';
const SCOPE = /^(?:type|kind|priority|prio|status|state|workflow|warroom) | priority$/;

/** `bug` for `Type: Bug`, `kind/bug` and `🐛 bug`. */
function bare(name: string): string {
  return name
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim()
    .replace(/^prio(?:rity)? (?=\d)/, 'p')
    .replace(SCOPE, '');
}

function meaning<T extends string>(vocabulary: Vocabulary<T>, names: string[]): T | null {
  return vocabulary.find(([, pattern]) => names.some((name) => pattern.test(bare(name))))?.[0] ?? null;
}

export const kindIn = (names: string[]): TicketKind | null => meaning(KINDS, names);
export const priorityIn = (names: string[]): TicketPriority | null => meaning(PRIORITIES, names);
export const statusIn = (names: string[]): TicketStatus | null => meaning(STATUSES, names);

export const kindLabels = (kind: TicketKind): string[] => (kind === 'issue' ? [] : [kind]);
export const priorityLabels = (level: TicketPriority): string[] => (level === 'none' ? [] : [`priority:${level}`]);

/** The services take two names that differ only in case for one. */
export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

function statusLabel(status: TicketStatus): string {
  return `warroom-${status.replace('_', '-')}`;
}

/** Whether it is one of the labels by which warroom marks its claim or a status. */
export function isOwnLabel(name: string): boolean {
  return [BRIDGED, CANCELLED, ...STATUSES.map(([status]) => statusLabel(status))].some((own) => sameName(own, name));
}

/** An issue's status. `state` is what the service's own field says, and labels refine that. */
export function statusOf(state: TicketStatus, labels: string[]): TicketStatus {
  if (isClosed(state)) return labels.some((label) => sameName(label, CANCELLED)) ? 'cancelled' : state;
  return state === 'blocked' ? state : (statusIn(labels) ?? state);
}

/** The label changes after which an issue in `state` reads as `status`. */
export function statusLabels(
  status: TicketStatus,
  state: TicketStatus,
  labels: string[],
): { add: string[]; remove: string[] } {
  const says = (label: string): TicketStatus | null => (sameName(label, CANCELLED) ? 'cancelled' : statusIn([label]));
  const said =
    status === state || status === 'open' || status === 'done' || labels.some((label) => says(label) === status);
  return {
    add: said ? [] : [statusLabel(status)],
    remove: labels.filter((label) => (says(label) ?? status) !== status),
  };
}
