import type { TicketStatus } from '../../domain/ticket.ts';

/** How many ticks try a file whose incident cannot be opened. */
export const MAX_FALSE_STARTS = 3;

export interface InboxEntry {
  name: string;
  modifiedMs: number;
}

const MARKDOWN = /\.(md|markdown)$/i;
const LEADING_DATE = /^(\d{4})([-_.]?)(\d{2})\2(\d{2})(?!\d)[-_.\s]*/;

/** Hidden files, and the locks, backups and drafts that editors leave about. */
export function isEditorLeftover(name: string): boolean {
  return /^(\.|~|#.*#$)|(~|\.(tmp|bak|sw[a-p]|crswap))$|^(thumbs\.db|desktop\.ini)$/i.test(name);
}

/** Why a file is no complaint, or null if it is one. */
export function nameObstacle(name: string): string | null {
  if (!MARKDOWN.test(name)) return 'Its name does not end in .md.';
  return /^readme\.\w+$/i.test(name) ? 'It describes the folder.' : null;
}

function splitName(name: string): { dayMs: number | null; rest: string } {
  const stem = name.replace(MARKDOWN, '');
  const [lead = '', year, , month, day] = LEADING_DATE.exec(stem) ?? [];
  const dayMs = lead ? Date.parse(`${year}-${month}-${day}T00:00:00Z`) : Number.NaN;
  return Number.isNaN(dayMs) ? { dayMs: null, rest: stem } : { dayMs, rest: stem.slice(lead.length) };
}

/** The name without its leading date and its extension. It may be empty. */
export function slugOfFile(name: string): string {
  return splitName(name).rest;
}

/** By the name's date, which outlives a checkout or a copy, else by the time of the last change. */
export function oldestFirst<Entry extends InboxEntry>(entries: Entry[]): Entry[] {
  const age = ({ name, modifiedMs }: Entry): number => splitName(name).dayMs ?? modifiedMs;
  return entries.toSorted(
    (one, other) => age(one) - age(other) || one.modifiedMs - other.modifiedMs || (one.name < other.name ? -1 : 1),
  );
}

/** Why a file about this ticket is passed over, or null. */
export function ticketObstacle(id: string, status: TicketStatus | undefined, running: boolean): string | null {
  if (status === 'done' || status === 'cancelled' || status === 'blocked') return `Its ticket, ${id}, is ${status}.`;
  return running ? `It waits for the incident that is running for ${id}.` : null;
}
