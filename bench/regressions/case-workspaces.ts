import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { createSandbox } from '../../src/workspace/sandbox/create-sandbox.ts';
import type { WorkspaceFactory } from '../../src/workspace/workspace-factory.ts';
import { requireClone } from '../support/find-clone.ts';
import { openWorkspaces } from '../support/open-workspaces.ts';
import type { Case } from './cases.ts';

/** Installs the packages once, and returns a set-up command that links them into a workspace. */
export async function setupFor(packages: string[], root: string): Promise<string | undefined> {
  if (packages.length === 0) return undefined;
  const dir = join(root, createHash('sha256').update(packages.join(' ')).digest('hex').slice(0, 12));
  if (!existsSync(dir)) {
    await mkdir(dir, { recursive: true });
    execFileSync('npm', ['install', '--prefix', dir, '--ignore-scripts', '--no-audit', '--no-fund', ...packages]);
  }
  return `rm -rf node_modules && mkdir node_modules && find '${dir}/node_modules' -mindepth 1 -maxdepth 1 -exec ln -s -t node_modules {} +`;
}

export async function workspacesFor(one: Case, repos: string, dir: string): Promise<WorkspaceFactory> {
  const [home, packages] = [join(dir, 'home'), join(dir, 'packages')];
  await mkdir(packages, { recursive: true });
  const repo = requireClone(repos, one.repo);
  const settings = { repo, setup: await setupFor(one.npm_packages, packages), test: one.test_command ?? undefined };
  const sandbox = await createSandbox({ mode: 'required', hidden: [home], readable: [packages] });
  const workspaces = await openWorkspaces(home, settings, sandbox, one.id);
  await workspaces.mirror.resolve(one.head);
  return workspaces;
}
