import { mkdir, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Author, Command, RunResult } from '../domain/command.ts';
import { UnavailableError } from '../domain/errors.ts';
import type { Project } from '../domain/project.ts';
import { type KeptResults, readOutput } from '../text/long-output.ts';
import { BuildOutputs } from './cache/build-outputs.ts';
import { removePaths } from './cache/files.ts';
import { FirstBuild } from './cache/first-build.ts';
import { type Install, Installer, type InstallerParts } from './cache/installer.ts';
import { type Checkout, describeCheckout } from './cache/keys.ts';
import type { ProjectCache } from './cache/project-cache.ts';
import type { Slot } from './cache/slots.ts';
import { copyUserBuilds } from './cache/user-caches.ts';
import { setUpLine, variablesOf } from './cache/workarounds.ts';
import { DiskFullError, whyDiskIsFull } from './disk.ts';
import type { Workaround } from './ecosystems/ecosystem.ts';
import { sandboxVariables } from './ecosystems/ecosystems.ts';
import type { ProjectEnvironment } from './environment/project-environment.ts';
import type { ProjectSecrets } from './environment/project-secrets.ts';
import type { WorkTree } from './git/work-tree.ts';
import { refuseWithoutDir } from './missing-dir.ts';
import { HOME_FOLDER } from './sandbox/environment.ts';
import { mergeVariables } from './sandbox/inherited.ts';
import type { SandboxRequest } from './sandbox/sandbox.ts';
import { watchReads } from './watch-reads.ts';

export interface RunOptions {
  /** Defaults to the project's limit. */
  timeoutMs?: number;
  env?: Record<string, string>;
  /** More to read, such as a script of warroom's own. */
  readOnly?: string[];
  /** Lets the command change the workspace's private repository, as `git commit` must. */
  writeGit?: boolean;
  /** Shortens a long output, keeping these results of tests. By default it is kept whole. */
  keepResults?: KeptResults;
  signal?: AbortSignal;
}

/** What a workspace in a slot tells the next one there. */
export interface KeptState {
  recipe: string;
  commit: string;
  tree: string;
  install: Install | null;
}

export interface WorkspaceParts extends Pick<InstallerParts, 'workTree' | 'recipe' | 'trusted' | 'setUpTrusted'> {
  project: Project;
  environment: ProjectEnvironment;
  cache: ProjectCache;
  slot: Slot<KeptState> | null;
  /** Runs a line of warroom's own in a trusted workspace, on the trusted commit nearest to `commit`. */
  runTrusted(commit: string, line: string, signal?: AbortSignal): Promise<void>;
}

const isOurs = (author: Author): boolean => author === 'operator' || author === 'repository';

/** A workspace in which the project's commands run: set up when needed, and always through the sandbox. */
export class Workspace {
  readonly workTree: WorkTree;
  readonly project: Project;
  readonly secrets: ProjectSecrets;
  /** Writable by commands and outside the tree; emptied at each checkout, but for what set-up put in the home. */
  readonly scratch: string;
  private readonly installer: Installer;
  private readonly outputs: BuildOutputs;
  /** Null while the files are in no known state. */
  private current: Checkout | null = null;
  private lastRunFinished = true;
  private published = '';
  private hasCompiled = false;

  constructor(private readonly parts: WorkspaceParts) {
    const { workTree, cache, recipe, trusted } = parts;
    this.workTree = workTree;
    this.project = parts.project;
    this.secrets = parts.environment.secrets;
    parts.environment.watch(workTree);
    this.scratch = join(workTree.dir, 'scratch');
    this.outputs = new BuildOutputs(workTree, cache, recipe, trusted);
    this.installer = new Installer({
      ...parts,
      setup: parts.project.setup ?? '',
      mayUseUserCaches: this.mayUseUserCaches,
      outputs: this.outputs,
      runSetUp: (...args) => this.runSetUp(...args),
    });
    if (parts.slot) this.allowUpdatedInstalls();
  }

  /** Lets a set-up start from the dependencies of the last. Only for runs that decide no proof. */
  allowUpdatedInstalls(): void {
    this.installer.mayUpdate = true;
  }

  /** A sentence for each way in which the set-up had to depart from what the project asks. */
  get setUpNotes(): string[] {
    return this.installer.install?.workarounds?.map(({ note }) => note) ?? [];
  }

  /** Whether the set-up built the source, so that it may have to run again after any checkout. */
  get setUpBuilds(): boolean {
    return (this.installer.install?.serves ?? 'any-tree') !== 'any-tree';
  }

  /** Takes over the files that the last workspace in its slot left. */
  async resume({ commit, tree, install }: KeptState): Promise<void> {
    this.current = await this.describe(commit, tree).catch(() => null);
    this.installer.install = this.current && install;
  }

  /** Switches to `tree` (by default the commit's own), keeping dependencies and builds while they still fit. */
  async checkout(commit: string, tree: string = commit): Promise<void> {
    const { workTree, installer, outputs, current } = this;
    const next = current?.tree === tree ? { ...current, commit } : await this.describe(commit, tree);
    this.current = null;
    if (!current) installer.forget();
    const installed = await installer.carry(next);
    const strays = current && without(await workTree.strays({ emptyFolders: true }), installed);
    const built = current && strays ? await this.carryBuilds(strays, current, next) : [];
    const kept = [...installed, ...built];
    const isClean = strays !== null && without(strays, built).length === 0;
    // Without a sandbox, a command may have changed the repository too.
    const isInPlace =
      workTree.holds === tree && current?.commit === commit && this.parts.environment.sandbox.missing === null;
    if (!isClean || !isInPlace) await workTree.checkout(commit, tree, isClean ? null : kept.map(exactPattern));
    await Promise.all([this.emptyScratch(), installer.makeFolders()]);
    if (current?.tree !== tree) await outputs.seed(next, kept);
    this.current = next;
  }

  /** Has the next checkout keep nothing that a command here could have written. */
  async reset(): Promise<void> {
    this.current = null;
    await Promise.all([this.installer.reset(), this.outputs.resetCompilers()]);
  }

  /** Sees to the project's set-up unless its work is still in place. Returns the run if it failed, else null. */
  async setUp(signal?: AbortSignal): Promise<RunResult | null> {
    if (!this.project.setup) return null;
    if (!this.current) throw new Error('A workspace needs a checkout before its set-up.');
    return refuseWithoutDir(this.workTree.root, this.project.dir) ?? this.installer.ensure(this.current, signal);
  }

  async run(command: Command, options: RunOptions = {}): Promise<RunResult> {
    if (this.parts.trusted && !isOurs(command.author)) {
      throw new Error(`A command from the ${command.author} cannot run in a trusted workspace.`);
    }
    const lacking = refuseWithoutDir(this.workTree.root, this.project.dir);
    if (lacking) return lacking;
    const { current, parts } = this;
    const first = current && FirstBuild.of(parts.cache, parts.recipe, current, this.project.dir ?? '', command.line);
    if (first && !this.hasCompiled) {
      const { signal } = options;
      if (!parts.trusted)
        await first.request(signal, () => parts.runTrusted(current.commit, first.warmUp.line, signal));
      const run = parts.trusted ? await first.claim(signal, () => this.runFirstBuild(first, command, options)) : null;
      this.hasCompiled = true;
      if (run) return run;
      await this.outputs.catchUp(current);
    }
    return this.runOffline(command, options);
  }

  /** Runs a package manager at the root, with set-up's access to the registries and a cache that is thrown away. */
  async runOnline(line: string, signal?: AbortSignal): Promise<RunResult> {
    const request = await this.request({ line, author: 'operator' }, { signal });
    const env = mergeVariables(cacheVariables(join(this.scratch, 'packages'), 'set-up'), request.env);
    return this.execute({ ...request, env, dir: undefined, allowHosts: this.project.allowHosts });
  }

  /** Returns a function that lists the tracked files which have been read since. */
  async watchReads(among?: string[]): Promise<() => Promise<string[]>> {
    if (this.current) await this.outputs.dropStandIns(this.current);
    return watchReads(this.workTree, among ?? [...(this.current?.files.keys() ?? [])]);
  }

  /** Removes the workspace or, if it has a slot, leaves it there for the next. */
  async close(): Promise<void> {
    const { slot, recipe } = this.parts;
    if (!slot) return this.workTree.remove();
    if (!slot.isHeld) return;
    await this.installer.dropUnlessPristine();
    // Only dependencies and builds stay.
    if (this.current) await this.checkout(this.current.commit, this.current.tree).catch(() => {});
    const { current, installer } = this;
    await slot.release(current && { recipe, commit: current.commit, tree: current.tree, install: installer.install });
  }

  private describe(commit: string, tree: string): Promise<Checkout> {
    return describeCheckout(this.workTree.mirror, commit, tree, this.project.setup);
  }

  private async carryBuilds(strays: string[], current: Checkout, next: Checkout): Promise<string[]> {
    const { holds } = this.workTree;
    // A snapshot has made an agent's edits part of what the work tree holds.
    const held = holds && holds !== current.tree ? await this.describe(current.commit, holds) : current;
    return this.outputs.carry(strays, held, next);
  }

  /** Outsiders' changes can read their project's caches, so nothing of the operator's goes into those. */
  private get mayUseUserCaches(): boolean {
    return this.parts.trusted && !this.project.untrusted;
  }

  private async runFirstBuild({ warmUp }: FirstBuild, command: Command, options: RunOptions): Promise<RunResult> {
    const { environment, cache } = this.parts;
    if (warmUp.userCache && this.mayUseUserCaches) {
      const request = await this.offlineRequest(command, options);
      await copyUserBuilds(warmUp.userCache, { sandbox: environment.sandbox, request, compilers: cache.compilers });
    }
    return this.runOffline(command, options);
  }

  private async runOffline(command: Command, options: RunOptions): Promise<RunResult> {
    const run = await this.execute(await this.offlineRequest(command, options));
    await this.publishBuilds(command);
    return run;
  }

  private async offlineRequest(command: Command, options: RunOptions): Promise<SandboxRequest> {
    const { packages, install } = this.installer;
    const request = await this.request(command, options);
    const env = mergeVariables(cacheVariables(packages, 'offline'), variablesOf(install?.workarounds), request.env);
    return { ...request, env, readOnly: [...request.readOnly, packages] };
  }

  private async publishBuilds({ line }: Command): Promise<void> {
    const occasion = `${this.current?.manifests} ${line}`;
    if (!this.current || !this.lastRunFinished || this.published === occasion) return;
    this.published = occasion;
    await this.outputs.publish(this.current);
  }

  private async runSetUp(packages: string, workarounds: Workaround[], signal?: AbortSignal): Promise<RunResult> {
    const { setup = '', allowHosts } = this.project;
    const line = setUpLine(setup, workarounds);
    const request = await this.request({ line, author: 'operator' }, { writeGit: true, signal });
    const env = mergeVariables(cacheVariables(packages, 'set-up'), variablesOf(workarounds), request.env);
    return this.execute({ ...request, env, allowHosts, writable: [...request.writable, packages] });
  }

  private async execute(request: SandboxRequest): Promise<RunResult> {
    const compilers = await this.outputs.access();
    let run: RunResult | null = null;
    try {
      const full = {
        ...request,
        env: { ...compilers.env, ...request.env },
        writable: [...request.writable, compilers.writable],
        readOnly: [...request.readOnly, ...compilers.readOnly],
      };
      const { environment, trusted } = this.parts;
      run = await (request.allowHosts && this.current
        ? environment.setUp(full, this.workTree, { ...this.current, trusted })
        : environment.run(full, this.workTree));
    } finally {
      this.lastRunFinished = this.outputs.noteRun(run);
    }
    if (this.parts.slot?.isHeld === false) {
      throw new UnavailableError("The project's cache was cleared during a run: clear it only while nothing runs.");
    }
    // A command that had no room to write has shown nothing about the code.
    if (run.exitCode !== 0 && (await whyDiskIsFull([this.workTree.root]))) throw new DiskFullError(this.workTree.root);
    return run;
  }

  private async emptyScratch(): Promise<void> {
    await mkdir(this.scratch, { recursive: true });
    // Many package managers install under the home.
    const stale = (await readdir(this.scratch)).filter((name) => name !== HOME_FOLDER || !this.installer.usesHome);
    await removePaths(this.scratch, stale);
  }

  private async request(command: Command, options: RunOptions): Promise<SandboxRequest> {
    const { root } = this.workTree;
    const { keepResults } = options;
    // History holds every `.env` ever committed, so a model's or a ticket's command gets a copy without them.
    const ours = isOurs(command.author);
    const { gitDir, objects } = await this.workTree.showRepository({ withEnv: ours });
    const history = [...objects, ...(ours && options.writeGit ? [] : [gitDir])];
    return {
      command,
      cwd: root,
      dir: this.project.dir,
      scratch: this.scratch,
      writable: ours && options.writeGit ? [root, gitDir] : [root],
      readOnly: [...history, ...(options.readOnly ?? [])],
      hideEnvFiles: !ours,
      allowHosts: null,
      env: { ...this.project.env, ...options.env },
      timeoutMs: options.timeoutMs ?? this.project.commandMinutes * 60_000,
      decode: keepResults && ((bytes) => readOutput(bytes, keepResults, (text) => this.secrets.values.find(text))),
      signal: options.signal,
    };
  }
}

/** Points the package managers at a cache, which set-up fills and later commands may only read. */
function cacheVariables(packages: string, phase: 'set-up' | 'offline'): Record<string, string> {
  return sandboxVariables(({ cacheVariables }) => cacheVariables?.(packages, phase));
}

/** A folder may be written with or without its slash. */
function without(paths: string[], others: string[]): string[] {
  const excluded = new Set(others.flatMap((path) => [path, `${path}/`]));
  return paths.filter((path) => !excluded.has(path));
}

/** The gitignore pattern that matches `path` alone. */
function exactPattern(path: string): string {
  return `/${path.replace(/[\\*?[ ]/g, '\\$&')}`;
}
