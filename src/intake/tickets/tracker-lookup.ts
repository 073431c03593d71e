import { selectProject } from '../../config/select-project.ts';
import { UsageError } from '../../domain/errors.ts';
import type { Project } from '../../domain/project.ts';
import { trackerKindOf } from '../../domain/project-tracking.ts';
import { builtinNumber } from '../../domain/ticket.ts';
import { BuiltinTracker } from '../../integrations/local/tracker.ts';
import { ownerOf } from '../../integrations/project-tracker.ts';
import { requireTicket, type Tracker } from '../../integrations/tracker/tracker.ts';
import type { StoredTicket, TicketStore } from '../../store/tickets.ts';
import type { IntakeServices } from '../context.ts';

/** Where a ticket is kept. */
export interface Place {
  project: string;
  tracker: Tracker;
}

const DEFAULT_PROJECT = 'default';

export function builtinPlace(tickets: TicketStore, project: string): Place {
  return { project, tracker: new BuiltinTracker(tickets, project) };
}

/** Works out which project and tracker a `tickets` command is about. It needs no config and no checkout. */
export class TrackerLookup {
  constructor(
    private readonly services: IntakeServices,
    /** From `--project`. */
    private readonly chosen: string | undefined,
  ) {}

  /** Without an id, where a new ticket goes. */
  async placeOf(id?: string): Promise<Place> {
    const { tickets } = this.services.store;
    if (id !== undefined && builtinNumber(id) !== null)
      return builtinPlace(tickets, (await requireTicket(tickets, id)).project);
    const owner =
      id && this.chosen === undefined ? ownerOf(this.configured(), this.services.settings.env, id) : undefined;
    const project = owner ?? this.current();
    return typeof project === 'string' ? builtinPlace(tickets, project) : this.open(project, id);
  }

  /** Of the chosen project, else of all; newest first. */
  async list({ label, all }: { label?: string; all?: boolean }): Promise<StoredTicket[]> {
    const found = await this.services.store.tickets.all({ project: this.chosen, label, open: !all });
    // A name that no ticket bears out may be a typo, which this reports.
    if (this.chosen !== undefined && found.length === 0) this.current();
    for (const project of this.configured()) {
      if (trackerKindOf(project) === 'builtin' || (this.chosen ?? project.name) !== project.name) continue;
      const { tracker } = await this.open(project);
      found.push(...(await tracker.listOpen({ label })).map((ticket) => ({ ...ticket, project: project.name })));
    }
    return found.sort((a, b) => b.createdAt.localeCompare(a.createdAt));
  }

  private configured(): Project[] {
    return Object.entries(this.services.settings.config.projects).map(([name, project]) => ({ ...project, name }));
  }

  /** A bare name where there is no repository to go with it. */
  private current(): Project | string {
    try {
      return selectProject(this.services.settings.config, { project: this.chosen }, process.cwd());
    } catch (error) {
      if (!(error instanceof UsageError) || this.configured().length > 0) throw error;
      return this.chosen?.trim() || DEFAULT_PROJECT;
    }
  }

  private async open(project: Project, id?: string): Promise<Place> {
    return { project: project.name, tracker: await this.services.projects.tracker(project, id) };
  }
}
