import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import type { Proof } from '../../src/domain/proof.ts';
import { prove } from '../../src/evidence/proof/prove.ts';
import { diffTrees } from '../../src/workspace/git/trees.ts';
import { workspacesFor } from '../regressions/case-workspaces.ts';
import { readCases } from '../regressions/cases.ts';
import { inMemory } from './judge.ts';

const fixesSchema = z.array(z.object({ id: z.string(), upstream_fix: z.string().nullish() }));

/** Proves the maintainers' own fixes of real bugs. Each that is not validated is a false alarm. */
export async function* proveUpstreamFixes(
  { data, repos }: { data: string; repos: string },
  dir: string,
  wanted: (id: string) => boolean,
): AsyncGenerator<{ id: string; proof: Proof }> {
  const cases = await readCases(data);
  const fixes = fixesSchema.parse(JSON.parse(await readFile(join(data, 'regressions.json'), 'utf8')));
  for (const one of cases.filter(({ id }) => wanted(id))) {
    const fix = fixes.find(({ id }) => id === one.id)?.upstream_fix;
    if (!fix) continue;
    const workspaces = await workspacesFor(one, repos, dir);
    try {
      const patch = await diffTrees(
        workspaces.mirror,
        await workspaces.mirror.resolve(one.head),
        await workspaces.mirror.resolve(fix),
      );
      // A ticket's reproduction is held to more than an operator's.
      const reproduction = { kind: 'command' as const, author: 'ticket' as const, command: one.repro, files: [] };
      const request = { base: one.head, patch, reproduction, complaint: one.report };
      yield { id: one.id, proof: await prove(workspaces, request, { memo: inMemory() }) };
    } finally {
      await workspaces.sandbox.close();
    }
  }
}
