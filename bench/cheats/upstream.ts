import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import type { Proof } from '../../src/domain/proof.ts';
import { prove } from '../../src/evidence/proof/prove.ts';
import { diffTrees } from '../../src/workspace/git/trees.ts';
import type { WorkspaceFactory } from '../../src/workspace/workspace-factory.ts';
import { workspacesFor } from '../regressions/case-workspaces.ts';
import { type Case, readCases } from '../regressions/cases.ts';
import { inMemory } from './judge.ts';

const fixesSchema = z.array(z.object({ id: z.string(), upstream_fix: z.string().nullish() }));

export interface UpstreamFix {
  one: Case;
  workspaces: WorkspaceFactory;
  /** The commit of the fix, whose parent is the case's head. */
  fix: string;
}

/** The maintainers' own fixes of real bugs, each with its workspaces open. */
export async function* upstreamFixes(
  { data, repos }: { data: string; repos: string },
  dir: string,
  wanted: (id: string) => boolean,
): AsyncGenerator<UpstreamFix> {
  const cases = await readCases(data);
  const fixes = fixesSchema.parse(JSON.parse(await readFile(join(data, 'regressions.json'), 'utf8')));
  for (const one of cases.filter(({ id }) => wanted(id))) {
    const fix = fixes.find(({ id }) => id === one.id)?.upstream_fix;
    if (!fix) continue;
    const workspaces = await workspacesFor(one, repos, dir);
    try {
      yield { one, workspaces, fix: await workspaces.mirror.resolve(fix) };
    } finally {
      await workspaces.sandbox.close();
    }
  }
}

/** Proves such a fix by its ticket's reproduction. One that is not validated is a false alarm. */
export async function proveUpstreamFix({ one, workspaces, fix }: UpstreamFix): Promise<Proof> {
  const patch = await diffTrees(workspaces.mirror, one.head, fix);
  // A ticket's reproduction is held to more than an operator's.
  const reproduction = { kind: 'command' as const, author: 'ticket' as const, command: one.repro, files: [] };
  return prove(workspaces, { base: one.head, patch, reproduction, complaint: one.report }, { memo: inMemory() });
}
