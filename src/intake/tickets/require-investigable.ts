import { selectProject } from '../../config/select-project.ts';
import { messageOf, UsageError } from '../../domain/errors.ts';
import { isClosed } from '../../domain/ticket.ts';
import { requireTicket } from '../../integrations/tracker/tracker.ts';
import type { IntakeServices } from '../context.ts';

/** Refuses at once what would start no run for a built-in ticket. Later obstacles are noted on the ticket. */
export async function requireInvestigable({ settings, store }: IntakeServices, reference: string): Promise<void> {
  const { id, status, project } = await requireTicket(store.tickets, reference);
  if (isClosed(status)) throw new UsageError(`Ticket ${id} is closed: reopen it, then investigate.`);
  try {
    selectProject(settings.config, { project }, settings.home);
  } catch (error) {
    throw new UsageError(`Ticket ${id} cannot be investigated. ${messageOf(error)}`);
  }
}
