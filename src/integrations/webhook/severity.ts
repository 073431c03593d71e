import type { AlertSeverity, InvestigateAction } from '../../domain/delivery.ts';
import type { TicketPriority } from '../../domain/ticket.ts';

const WORDS: [RegExp, AlertSeverity][] = [
  [/^(crit(ical)?|fatal|emergency|page|urgent|(p|sev-?)[01])$/, 'critical'],
  [/^(warn(ing)?|medium|minor|low|(p|sev-?)3)$/, 'warning'],
  [/^(info(rmational)?|notice|debug|none|(p|sev-?)[45])$/, 'info'],
];

/** An alert that names no known severity counts as an error: someone thought it worth sending. */
export function severityFrom(word = ''): AlertSeverity {
  return WORDS.find(([pattern]) => pattern.test(word.trim().toLowerCase()))?.[1] ?? 'error';
}

export const URGENCY: Record<AlertSeverity, { ticket: TicketPriority; run: InvestigateAction['severity'] }> = {
  critical: { ticket: 'urgent', run: 'p0' },
  error: { ticket: 'high', run: 'p1' },
  warning: { ticket: 'medium', run: 'p2' },
  info: { ticket: 'low', run: 'p2' },
};
