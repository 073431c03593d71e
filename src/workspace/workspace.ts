import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { type Command, type RunResult, succeeded } from '../domain/command.ts';
import type { Project } from '../domain/project.ts';
import { gather, sandboxVariables } from './ecosystems/ecosystems.ts';
import type { WorkTree } from './git/work-tree.ts';
import { refuseWithoutDir } from './missing-dir.ts';
import { DEPENDENCY_FOLDERS, dependencyKey, onlyInstalled } from './sandbox/dependencies.ts';
import { HOME_FOLDER } from './sandbox/environment.ts';
import type { Sandbox, SandboxRequest } from './sandbox/sandbox.ts';

export interface RunOptions {
  /** Defaults to the project's limit. */
  timeoutMs?: number;
  env?: Record<string, string>;
  /** More to read, such as a script of warroom's own. */
  readOnly?: string[];
  /** Lets the command change the workspace's private repository, as `git commit` must. */
  writeGit?: boolean;
  signal?: AbortSignal;
}

/** A workspace in which the project's commands run: set up when needed, and always through the sandbox. */
export class Workspace {
  /** Writable by commands and outside the tree; emptied at each checkout, but for build caches and what set-up can reuse. */
  readonly scratch: string;
  private manifests = '';
  private installed: { manifests: string; reusable: boolean } | null = null;

  constructor(
    readonly workTree: WorkTree,
    readonly project: Project,
    private readonly sandbox: Sandbox,
    private readonly cacheDir: string,
  ) {
    this.scratch = join(workTree.dir, 'scratch');
  }

  /** Switches to `tree` (by default the commit's own), keeping installed dependencies while they still fit. */
  async checkout(commit: string, tree: string = commit): Promise<void> {
    if (this.project.setup) this.manifests = dependencyKey(await this.workTree.mirror.entries(tree));
    if (!this.installed?.reusable || this.installed.manifests !== this.manifests) this.installed = null;
    await this.workTree.checkout(commit, tree, this.installed ? DEPENDENCY_FOLDERS : []);
    await this.emptyScratch();
  }

  /** Runs the project's set-up unless its work is still in place. Returns the run if it failed, else null. */
  async setUp(signal?: AbortSignal): Promise<RunResult | null> {
    const { setup, allowHosts } = this.project;
    if (!setup || this.installed) return null;
    const lacking = refuseWithoutDir(this.workTree.root, this.project.dir);
    if (lacking) return lacking;
    await mkdir(this.cacheDir, { recursive: true });
    const request = await this.request({ line: setup, author: 'operator' }, { writeGit: true, signal });
    const env = { ...this.cacheVariables('set-up'), ...request.env };
    const run = await this.sandbox.run({ ...request, env, allowHosts, writable: [...request.writable, this.cacheDir] });
    if (!succeeded(run)) return run;
    this.installed = { manifests: this.manifests, reusable: await this.builtNothing() };
    return null;
  }

  async run(command: Command, options: RunOptions = {}): Promise<RunResult> {
    const lacking = refuseWithoutDir(this.workTree.root, this.project.dir);
    if (lacking) return lacking;
    const request = await this.request(command, options);
    const env = { ...this.cacheVariables('offline'), ...request.env };
    return this.sandbox.run({ ...request, env, readOnly: [...request.readOnly, this.cacheDir] });
  }

  /** Points the package managers at the project's cache, which set-up fills and later commands may only read. */
  private cacheVariables(phase: 'set-up' | 'offline'): Record<string, string> {
    return sandboxVariables(({ cacheVariables }) => cacheVariables?.(this.cacheDir, phase));
  }

  private async builtNothing(): Promise<boolean> {
    if (!onlyInstalled(await this.workTree.strays())) return false;
    const folders = [this.workTree.root, join(this.scratch, HOME_FOLDER)];
    return !(await Promise.all(gather(({ sandbox }) => sandbox?.holdsSourceCopy?.(folders)))).includes(true);
  }

  private async emptyScratch(): Promise<void> {
    await mkdir(this.scratch, { recursive: true });
    // Many package managers install under the home.
    const kept = [...gather(({ sandbox }) => sandbox?.buildCache), ...(this.installed ? [HOME_FOLDER] : [])];
    const stale = (await readdir(this.scratch)).filter((name) => !kept.includes(name));
    await Promise.all(stale.map((name) => rm(join(this.scratch, name), { recursive: true, force: true })));
  }

  private async request(command: Command, options: RunOptions): Promise<SandboxRequest> {
    const { root } = this.workTree;
    // History holds every `.env` ever committed, so a model's or a ticket's command gets a copy without them.
    const ours = command.author === 'operator' || command.author === 'repository';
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
      signal: options.signal,
    };
  }
}
