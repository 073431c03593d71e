import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../config/settings.ts';
import type { Suspect } from '../domain/evidence.ts';
import type { Project } from '../domain/project.ts';
import { locate } from '../evidence/locate/locate.ts';
import { createForge } from '../forges/create-forge.ts';
import type { Forge } from '../forges/forge.ts';
import { Mirror } from '../git/mirror.ts';
import { createSandbox } from '../sandbox/create-sandbox.ts';
import { Lab } from '../sandbox/lab.ts';
import type { Sandbox } from '../sandbox/sandbox.ts';
import { digest } from '../store/records.ts';
import type { Store } from '../store/store.ts';
import { createTracker, trackerKindFor } from '../trackers/create-tracker.ts';
import type { Tracker } from '../trackers/tracker.ts';

/** One run's view of a repository. */
export interface Site {
  runId: string;
  project: Project;
  base: string;
}

/** This worker's mirrors, forges, trackers and labs. All are caches: any worker can make them again. */
export class Projects {
  private readonly settings: Settings;
  private readonly store: Store;
  private readonly trackers = new Map<string, Tracker>();
  private readonly forges = new Map<string, Promise<Forge>>();
  private readonly mirrors = new Map<string, Mirror>();
  private readonly fetched = new Set<string>();
  private opened: Promise<Sandbox> | undefined;

  constructor(settings: Settings, store: Store) {
    this.settings = settings;
    this.store = store;
  }

  sandbox(): Promise<Sandbox> {
    const { config, home, wikiDir, configFile, env } = this.settings;
    const hidden = [home, wikiDir, configFile, env.GITHUB_APP_PRIVATE_KEY].filter(
      (path): path is string => path?.startsWith('/') ?? false,
    );
    this.opened ??= createSandbox({ ...config.sandbox, hidden });
    return this.opened;
  }

  async forge(project: Project): Promise<Forge> {
    const { env, home } = this.settings;
    const key = JSON.stringify(project);
    const options = { env, pullRequestDir: join(home, 'pull-requests'), openMirror: () => this.mirror(project) };
    const forge = this.forges.get(key) ?? createForge(project, options);
    await forge;
    this.forges.set(key, forge);
    return forge;
  }

  /** The project's tracker or, given a ticket's id, the one that holds that ticket. */
  async tracker(project: Project, ticketId?: string): Promise<Tracker> {
    const { env } = this.settings;
    const kind = trackerKindFor(project, env, ticketId);
    const key = JSON.stringify([kind, project]);
    if (!this.trackers.has(key)) {
      const tracker = await createTracker(project, { kind, env, tickets: this.store.tickets });
      if (!this.trackers.has(key)) this.trackers.set(key, tracker);
    }
    return this.trackers.get(key) as Tracker;
  }

  async mirror(project: Project): Promise<Mirror> {
    const { credentials } = await this.forge(project);
    const key = JSON.stringify([project.repo, project.github, project.gitlab]);
    const mirror =
      this.mirrors.get(key) ?? (await Mirror.open(join(this.settings.home, 'mirrors'), project.repo, credentials));
    this.mirrors.set(key, mirror);
    return mirror;
  }

  /** The project's mirror, fetched first if the run began on another worker. */
  async mirrorAt({ project, base }: Omit<Site, 'runId'>): Promise<Mirror> {
    const mirror = await this.mirror(project);
    const key = `${mirror.dir}@${base}`;
    if (!this.fetched.has(key) && !(await mirror.find(base))) {
      await mirror.fetch();
      await mirror.resolve(base);
    }
    this.fetched.add(key);
    return mirror;
  }

  /** The files most likely at fault for `report`. */
  async locate(site: Omit<Site, 'runId'>, report: string, limit: number): Promise<Suspect[]> {
    const cacheDir = join(this.settings.home, 'cache', 'locate');
    return locate(await this.mirrorAt(site), site.base, report, { cacheDir, limit });
  }

  async lab(site: Site): Promise<Lab> {
    const [mirror, sandbox] = await Promise.all([this.mirrorAt(site), this.sandbox()]);
    const cacheDir = join(this.settings.home, 'cache', 'packages', digest(site.project.repo));
    return new Lab({ project: site.project, mirror, sandbox, dir: this.workspacesOf(site.runId), cacheDir });
  }

  /** Removes a run's workspaces, among them any that a killed worker left. */
  clear(runId: string): Promise<void> {
    return rm(this.workspacesOf(runId), { recursive: true, force: true, maxRetries: 3 });
  }

  async close(): Promise<void> {
    const sandbox = await this.opened?.catch(() => undefined);
    await sandbox?.close();
  }

  private workspacesOf(runId: string): string {
    return join(this.settings.home, 'workspaces', runId);
  }
}
