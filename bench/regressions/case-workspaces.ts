import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { loadSettings } from '../../src/config/settings.ts';
import { projectSchema } from '../../src/domain/project.ts';
import { environmentOf } from '../../src/services/project-environment.ts';
import { Mirror } from '../../src/workspace/git/mirror.ts';
import { createSandbox } from '../../src/workspace/sandbox/create-sandbox.ts';
import { WorkspaceFactory } from '../../src/workspace/workspace-factory.ts';
import { requireClone } from '../support/find-clone.ts';
import type { Case } from './cases.ts';

/** Installs the packages once, and returns a set-up command that links them into a workspace. */
async function setupFor(packages: string[], root: string): Promise<string | undefined> {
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
  const mirror = await Mirror.open(join(home, 'mirrors'), repo);
  await mirror.fetch();
  await mirror.resolve(one.head);
  const settings = { repo, setup: await setupFor(one.npm_packages, packages), test: one.test_command ?? undefined };
  const project = { name: one.id, ...projectSchema.parse(settings) };
  const sandbox = await createSandbox({ mode: 'required', hidden: [home], readable: [packages] });
  return new WorkspaceFactory({
    project,
    mirror,
    sandbox,
    environment: environmentOf(await loadSettings({ WARROOM_HOME: home }, home), project, sandbox),
    dir: join(home, 'workspaces'),
    cacheDir: join(home, 'cache'),
  });
}
