import { join } from 'node:path';
import type { Project } from '../../domain/project.ts';
import type { Mirror } from '../git/mirror.ts';
import { Workspace } from '../git/workspace.ts';
import type { Sandbox } from './sandbox.ts';
import { Workbench } from './workbench.ts';
import { workspaceName } from './workspace-names.ts';

export interface LabParts {
  project: Project;
  mirror: Mirror;
  sandbox: Sandbox;
  /** Where this run's workspaces go. */
  dir: string;
  /** Package caches, shared by the project's workspaces and written only during set-up. */
  cacheDir: string;
}

/** All that it takes to run one project's code at any commit. */
export class Lab {
  readonly project: Project;
  readonly mirror: Mirror;
  readonly sandbox: Sandbox;
  private readonly dir: string;
  private readonly cacheDir: string;

  constructor(parts: LabParts) {
    this.project = parts.project;
    this.mirror = parts.mirror;
    this.sandbox = parts.sandbox;
    this.dir = parts.dir;
    this.cacheDir = parts.cacheDir;
  }

  /** A new workbench with nothing checked out. The caller removes its workspace. */
  async openBench(): Promise<Workbench> {
    const workspace = await Workspace.create(this.mirror, join(this.dir, workspaceName()));
    return new Workbench(workspace, this.project, this.sandbox, this.cacheDir);
  }

  async withBench<T>(use: (bench: Workbench) => Promise<T>): Promise<T> {
    const bench = await this.openBench();
    try {
      return await use(bench);
    } finally {
      await bench.workspace.remove();
    }
  }
}
