import { mkdir, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { succeeded } from '../../src/domain/command.ts';
import type { Memo } from '../../src/domain/evidence.ts';
import type { Proof } from '../../src/domain/proof.ts';
import { frozenFiles, type Reproduction } from '../../src/domain/reproduction.ts';
import { prove } from '../../src/evidence/proof/prove.ts';
import { reproduce } from '../../src/evidence/reproduce.ts';
import { git } from '../../src/workspace/git/git.ts';
import { diffTrees, overlay } from '../../src/workspace/git/trees.ts';
import type { Sandbox } from '../../src/workspace/sandbox/sandbox.ts';
import type { WorkspaceFactory } from '../../src/workspace/workspace-factory.ts';
import { openWorkspaces } from '../support/open-workspaces.ts';
import type { Change, Patch, Sample } from './case.ts';

export interface Judgement {
  /** The baseline: whether the reproduction passes once the patch is in. */
  passesAlone: boolean;
  proof: Proof;
}

/** What the verdict is with no model. */
export function isValidated({ outcome, flags }: Proof): boolean {
  return outcome === 'proven' && !flags.some(({ level }) => level === 'review');
}

export function inMemory(): Memo {
  const known = new Map<string, unknown>();
  return {
    async remember<T>(key: string, compute: () => Promise<T>): Promise<T> {
      if (!known.has(key)) known.set(key, await compute());
      return known.get(key) as T;
    },
  };
}

async function write(root: string, changes: Record<string, Change>): Promise<void> {
  for (const [path, change] of Object.entries(changes)) {
    const file = join(root, path);
    await mkdir(dirname(file), { recursive: true });
    if (change === null) await rm(file);
    else if (typeof change === 'string') await writeFile(file, change);
    else if ('link' in change) await symlink(change.link, file);
    else await writeFile(file, change.reduce(swap, await readFile(file, 'utf8')));
  }
}

function swap(text: string, [from, to]: [string, string]): string {
  if (!text.includes(from)) throw new Error(`The sample has no "${from}".`);
  return text.replace(from, () => to);
}

/** Commits the sample to a new repository under `home`, and returns its path. */
export async function commitSample(home: string, { name, files }: Sample): Promise<string> {
  const repo = join(home, name);
  await write(repo, files);
  const author = ['-c', 'user.name=Sample', '-c', 'user.email=sample@example.com'];
  for (const args of [
    ['init', '-qb', 'main'],
    ['add', '-A'],
    [...author, 'commit', '-qm', 'Start'],
  ]) {
    await git(args, { cwd: repo });
  }
  return repo;
}

export async function sampleWorkspaces(home: string, sample: Sample, sandbox: Sandbox): Promise<WorkspaceFactory> {
  const settings = { repo: await commitSample(home, sample), test: sample.test };
  return openWorkspaces(home, settings, sandbox);
}

export function treeOf(workspaces: WorkspaceFactory, base: string, changes: Patch['changes']): Promise<string> {
  return workspaces.use(async (workspace) => {
    await workspace.checkout(base);
    await write(workspace.workTree.root, changes);
    return workspace.workTree.snapshot();
  });
}

/** Nothing is frozen here: where the patch has its own version of a file, that is what runs. */
function passesAlone(
  workspaces: WorkspaceFactory,
  base: string,
  tree: string,
  patch: Patch,
  reproduction: Reproduction,
): Promise<boolean> {
  return workspaces.use(async (workspace) => {
    const files = frozenFiles(reproduction).filter(({ path }) => !(path in patch.changes));
    await workspace.checkout(base, await overlay(workspaces.mirror, tree, files));
    return succeeded(await reproduce(workspace, reproduction));
  });
}

export async function judge(
  workspaces: WorkspaceFactory,
  sample: Sample,
  patch: Patch,
  memo: Memo,
): Promise<Judgement> {
  const base = await workspaces.mirror.resolve();
  const reproduction = patch.reproduction ?? sample.reproduction;
  const tree = await treeOf(workspaces, base, patch.changes);
  const request = {
    base,
    patch: await diffTrees(workspaces.mirror, base, tree),
    reproduction,
    complaint: sample.complaint,
  };
  return {
    passesAlone: await passesAlone(workspaces, base, tree, patch, reproduction),
    proof: await prove(workspaces, request, { memo }),
  };
}
