import { rm, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../config/settings.ts';
import type { Suspect } from '../domain/evidence.ts';
import type { Project } from '../domain/project.ts';
import { FORGE_KINDS } from '../domain/project-tracking.ts';
import { locate } from '../evidence/locate/locate.ts';
import type { FailingRun } from '../evidence/traces/failing-run.ts';
import { RUNNER_FOLDERS } from '../integrations/forge/ci-run.ts';
import type { Forge } from '../integrations/forge/forge.ts';
import { LocalForge } from '../integrations/local/forge.ts';
import { connectForge } from '../integrations/project-forge.ts';
import { createTracker, trackerKindFor } from '../integrations/project-tracker.ts';
import { VENDORS } from '../integrations/registry.ts';
import type { Tracker } from '../integrations/tracker/tracker.ts';
import { type Files, localFiles } from '../store/shared/files.ts';
import { packCommit, unpackCommit } from '../store/shared/packs.ts';
import type { Store } from '../store/store.ts';
import { removePaths } from '../workspace/cache/files.ts';
import { Mirror } from '../workspace/git/mirror.ts';
import { isLocalPath } from '../workspace/git/remote.ts';
import { createSandbox } from '../workspace/sandbox/create-sandbox.ts';
import type { Sandbox } from '../workspace/sandbox/sandbox.ts';
import { showingCommands } from '../workspace/sandbox/showing-commands.ts';
import { WorkspaceFactory } from '../workspace/workspace-factory.ts';
import { cacheName, environmentOf } from './project-environment.ts';

/** One run's view of a repository. */
export interface RepoAtCommit {
  runId: string;
  project: Project;
  base: string;
}

/** This worker's mirrors, forges, trackers and workspaces. All are caches: any worker can make them again. */
export class Projects {
  private readonly trackers = new Map<string, Tracker>();
  private readonly forges = new Map<string, Forge>();
  private readonly mirrors = new Map<string, Mirror>();
  private readonly fetched = new Map<string, Promise<void>>();
  private opened: Promise<Sandbox> | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly store: Store,
    private readonly files: Files = localFiles,
  ) {}

  sandbox(): Promise<Sandbox> {
    const { config, home, wikiDir, configFile, env } = this.settings;
    const keys = Object.values(VENDORS).flatMap(({ keyFiles = [] }) => keyFiles.map((name) => env[name]));
    keys.push(env.WARROOM_SIGNING_KEY);
    const hidden = [home, wikiDir, configFile, ...keys, ...RUNNER_FOLDERS.map((name) => env[name])].filter(
      (path): path is string => path?.startsWith('/') ?? false,
    );
    this.opened ??= createSandbox({ ...config.sandbox, hidden }).then(showingCommands);
    return this.opened;
  }

  async forge(project: Project): Promise<Forge> {
    const { env, home } = this.settings;
    // The real forge's pull requests may hold the fix.
    if (project.blind) return new LocalForge(this.cacheOf(project), localFiles, () => this.mirror(project));
    const key = JSON.stringify(project);
    const forge =
      this.forges.get(key) ??
      (await connectForge(project, env)) ??
      new LocalForge(join(home, 'pull-requests'), this.files, () => this.mirror(project));
    this.forges.set(key, forge);
    return forge;
  }

  /** The project's tracker or, given a ticket's id, the one that holds that ticket. */
  async tracker(project: Project, ticketId?: string): Promise<Tracker> {
    const { env } = this.settings;
    const kind = project.blind ? 'builtin' : trackerKindFor(project, env, ticketId);
    const key = JSON.stringify([kind, project]);
    if (!this.trackers.has(key)) {
      const tracker = await createTracker(project, { kind, env, tickets: this.store.tickets });
      if (!this.trackers.has(key)) this.trackers.set(key, tracker);
    }
    return this.trackers.get(key) as Tracker;
  }

  async mirror(project: Project): Promise<Mirror> {
    if (project.blind) return this.blindMirror(project, project.blind);
    const { credentials } = await this.forge(project);
    const key = JSON.stringify([project.repo, ...FORGE_KINDS.map((kind) => project[kind])]);
    const mirror =
      this.mirrors.get(key) ?? (await Mirror.open(join(this.settings.home, 'mirrors'), project.repo, credentials));
    this.mirrors.set(key, mirror);
    await mirror.ensurePresent();
    return mirror;
  }

  /** The project's mirror, fetched first if the run began on another worker. */
  async mirrorAt({ project, base }: Omit<RepoAtCommit, 'runId'>): Promise<Mirror> {
    const mirror = await this.mirror(project);
    const key = `${mirror.dir}@${base} ${mirror.generation}`;
    const fetched = this.fetched.get(key) ?? this.bring(project, mirror, base);
    this.fetched.set(key, fetched);
    fetched.catch(() => this.fetched.delete(key));
    await fetched;
    return mirror;
  }

  /** Stores what other machines may be unable to fetch of a commit, such as one that is only in a checkout here. */
  async shareCommit(repository: Omit<RepoAtCommit, 'runId'>): Promise<'shared' | 'too-large'> {
    if (!this.files.shared) return 'shared';
    const mirror = await this.mirrorAt(repository);
    const pack = await packCommit(mirror, repository.base, await this.commonGround(repository.project, mirror));
    if (pack) await this.store.records.put(repository.base, 'pack', pack, mirror.name);
    return pack ? 'shared' : 'too-large';
  }

  /** The files most likely at fault for `report`. */
  async locate(
    repository: Omit<RepoAtCommit, 'runId'>,
    report: string,
    limit: number,
    run?: FailingRun,
  ): Promise<Suspect[]> {
    const cacheDir = join(this.settings.home, 'cache', 'locate');
    return locate(await this.mirrorAt(repository), repository.base, report, {
      cacheDir,
      limit,
      run,
      dir: repository.project.dir,
    });
  }

  async workspaces(repository: RepoAtCommit): Promise<WorkspaceFactory> {
    const [mirror, sandbox] = await Promise.all([this.mirrorAt(repository), this.sandbox()]);
    const cacheDir = this.cacheOf(repository.project);
    // Retention goes by this time. There is no cache before the first set-up.
    await utimes(cacheDir, new Date(), new Date()).catch(() => {});
    return new WorkspaceFactory({
      project: repository.project,
      mirror,
      sandbox,
      environment: environmentOf(this.settings, repository.project, sandbox),
      dir: this.workspacesOf(repository.runId),
      cacheDir,
      reviewBase: await this.reviewBase(repository.runId),
    });
  }

  /** Removes a run's workspaces, among them any that a killed worker left. */
  clear(runId: string): Promise<void> {
    return rm(this.workspacesOf(runId), { recursive: true, force: true, maxRetries: 3 });
  }

  /** Removes the mirror and the caches that one run of an eval had to itself. */
  async clearBlind(project: Project): Promise<void> {
    if (!project.blind) return;
    const dir = this.cacheOf(project);
    this.mirrors.delete(dir);
    for (const key of this.fetched.keys()) if (key.startsWith(dir)) this.fetched.delete(key);
    await removePaths(dir, ['']);
  }

  async close(): Promise<void> {
    const sandbox = await this.opened?.catch(() => undefined);
    await sandbox?.close();
  }

  private cacheOf(project: Project): string {
    return join(this.settings.home, 'cache', 'projects', cacheName(project));
  }

  /** It keeps the project's own remote, from which submodules and LFS files are found. */
  private async blindMirror(project: Project, { commit }: { commit: string }): Promise<Mirror> {
    const dir = this.cacheOf(project);
    const known = this.mirrors.get(dir);
    await known?.ensurePresent();
    if (known) return known;
    const real = { ...project, blind: undefined };
    const cutOff = { commit, whole: () => this.mirrorAt({ project: real, base: commit }) };
    const mirror = await Mirror.openUpTo(join(dir, 'history.git'), (await this.mirror(real)).remote, cutOff);
    this.mirrors.set(dir, mirror);
    return mirror;
  }

  private async bring(project: Project, mirror: Mirror, commit: string): Promise<void> {
    if (await mirror.holdsWhole(commit)) return;
    const pack = await this.store.records.get(commit, 'pack', mirror.name);
    if (pack) {
      await this.commonGround(project, mirror);
      await unpackCommit(mirror, pack);
      if (await mirror.holdsWhole(commit)) return;
    }
    await mirror.fetch();
    await mirror.resolve(commit);
  }

  /** Brings in the default branch that every machine can fetch, and returns its tip. A lone checkout has none. */
  private async commonGround(project: Project, mirror: Mirror): Promise<string | null> {
    const repo = isLocalPath(project.repo) ? this.settings.config.projects[project.name]?.repo : project.repo;
    if (!repo) return null;
    const upstream = await this.mirror({ ...project, repo });
    await upstream.fetch();
    return mirror.borrowDefault(upstream);
  }

  /** Found by the run's id, since a review's agents ask for workspaces too. */
  private async reviewBase(runId: string): Promise<string | undefined> {
    const { reviews } = this.store;
    const review = await reviews.find(runId);
    return (review && (await reviews.get(review.id)).scope.base) ?? undefined;
  }

  private workspacesOf(runId: string): string {
    return join(this.settings.home, 'workspaces', runId);
  }
}
