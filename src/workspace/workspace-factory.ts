import { join } from 'node:path';
import type { Project } from '../domain/project.ts';
import type { Mirror } from './git/mirror.ts';
import { WorkTree } from './git/work-tree.ts';
import type { Sandbox } from './sandbox/sandbox.ts';
import { Workspace } from './workspace.ts';
import { workspaceName } from './workspace-names.ts';

export interface FactoryParts {
  project: Project;
  mirror: Mirror;
  sandbox: Sandbox;
  /** Where this run's workspaces go. */
  dir: string;
  /** Package caches, shared by the project's workspaces and written only during set-up. */
  cacheDir: string;
}

/** All that it takes to run one project's code at any commit. */
export class WorkspaceFactory {
  readonly project: Project;
  readonly mirror: Mirror;
  readonly sandbox: Sandbox;
  private readonly dir: string;
  private readonly cacheDir: string;

  constructor(parts: FactoryParts) {
    this.project = parts.project;
    this.mirror = parts.mirror;
    this.sandbox = parts.sandbox;
    this.dir = parts.dir;
    this.cacheDir = parts.cacheDir;
  }

  /** A new workspace with nothing checked out. The caller removes its work tree. */
  async open(): Promise<Workspace> {
    const workTree = await WorkTree.create(this.mirror, join(this.dir, workspaceName()));
    return new Workspace(workTree, this.project, this.sandbox, this.cacheDir);
  }

  async use<T>(use: (workspace: Workspace) => Promise<T>): Promise<T> {
    const workspace = await this.open();
    try {
      return await use(workspace);
    } finally {
      await workspace.workTree.remove();
    }
  }
}
