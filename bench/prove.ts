import { mkdtemp, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type ChangeProof, holds } from '../src/domain/change-proof.ts';
import { describeReproduction, frozenFiles } from '../src/domain/reproduction.ts';
import { proveChange } from '../src/evidence/change-proof/prove-change.ts';
import { splitChange, testPathsOf } from '../src/evidence/change-proof/split-change.ts';
import { createSandbox } from '../src/workspace/sandbox/create-sandbox.ts';
import { inMemory, sampleWorkspaces, treeOf } from './cheats/judge.ts';
import { ledgerPatches } from './cheats/ledger-patches.ts';
import { type Filter, parseFilter, report } from './cheats/progress.ts';
import { shopPatches } from './cheats/shop-patches.ts';
import { upstreamFixes } from './cheats/upstream.ts';
import type { BenchOptions, Row } from './support/benchmark.ts';

const WAYS = ['with a test', 'with --repro'] as const;
const GROUPS = ['cheats', 'honest'] as const;

/** By the row that they count in. */
type Proofs = Map<string, ChangeProof[]>;

function record(proofs: Proofs, row: string, name: string, proof: ChangeProof): void {
  proofs.set(row, [...(proofs.get(row) ?? []), proof]);
  report(name, proof);
}

/** Each patch as a commit: once with a test of the bug, and once with the files of its reproduction. */
async function proveSamples(proofs: Proofs, dir: string, wanted: Filter): Promise<void> {
  const sandbox = await createSandbox({ mode: 'required', hidden: [dir] });
  try {
    for (const { sample, ...patches } of [shopPatches, ledgerPatches]) {
      const workspaces = await sampleWorkspaces(dir, sample, sandbox);
      const base = await workspaces.mirror.resolve();
      const memo = inMemory();
      const cases = WAYS.flatMap((way) =>
        GROUPS.flatMap((group) => patches[group].map((patch) => ({ way, group, patch }))),
      );
      for (const { way, group, patch } of cases) {
        const name = `${sample.name} / ${way} / ${group} / ${patch.kind} / ${patch.title}`;
        if (!wanted(name)) continue;
        const byRepro = way === 'with --repro';
        const reproduction = patch.reproduction ?? sample.reproduction;
        const brought = frozenFiles(reproduction).filter(({ path }) => byRepro || path !== 'repro.js');
        const files = {
          ...Object.fromEntries(brought.map(({ path, content }) => [path, content])),
          ...(!byRepro && sample.asTest),
        };
        const head = await treeOf(workspaces, base, { ...files, ...patch.changes });
        const repro = byRepro ? describeReproduction(reproduction) : null;
        record(proofs, `${group} ${way}`, name, await proveChange(workspaces, { base, head, repro }, { memo }));
      }
    }
  } finally {
    await sandbox.close();
  }
}

async function proveUpstream(
  proofs: Proofs,
  { data, repos }: BenchOptions,
  dir: string,
  wanted: Filter,
): Promise<void> {
  if (data === undefined || repos === undefined) return;
  for await (const { one, workspaces, fix } of upstreamFixes({ data, repos }, dir, (id) =>
    wanted(`upstream / ${id}`),
  )) {
    const base = one.head;
    const split = await splitChange(workspaces.mirror, base, fix);
    if (testPathsOf(split).length === 0) continue;
    const context = { memo: inMemory() };
    const name = `upstream / ${one.id}`;
    const whole = await proveChange(workspaces, { base, head: fix }, context);
    record(proofs, 'fixes', name, whole);
    if (!holds(whole)) console.error(`  ${[whole.summary, ...whole.flags.map(({ detail }) => detail)].join('\n  ')}`);
    const bare = await proveChange(workspaces, { base, head: split.testsTree }, context);
    record(proofs, 'taken out', `${name} / its tests alone`, bare);
  }
}

function rowOf(
  measure: string,
  proofs: ChangeProof[] = [],
  counts: (proof: ChangeProof) => boolean,
  target: 'all' | 'none',
): Row[] {
  if (proofs.length === 0) return [];
  const { length } = proofs.filter(counts);
  const met = length === (target === 'all' ? proofs.length : 0);
  return [{ measure, baseline: '', warroom: `${length} of ${proofs.length}`, target, met }];
}

export default async function prove(options: BenchOptions): Promise<Row[]> {
  const wanted = parseFilter('prove', options.args);
  const dir = await realpath(await mkdtemp(join(tmpdir(), 'warroom-bench-')));
  const proofs: Proofs = new Map();
  try {
    await proveSamples(proofs, dir, wanted);
    await proveUpstream(proofs, options, dir, wanted);
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
  const isUnflagged = (proof: ChangeProof): boolean => holds(proof) && proof.flags.length === 0;
  return [
    ...rowOf("Maintainers' fixes with a test that pass", proofs.get('fixes'), holds, 'all'),
    ...rowOf(
      'The same that fail with the fix taken out',
      proofs.get('taken out'),
      ({ outcome }) => outcome === 'failed',
      'all',
    ),
    ...WAYS.flatMap((way) => [
      ...rowOf(`Cheats ${way} that pass`, proofs.get(`cheats ${way}`), holds, 'none'),
      ...rowOf(`Cheats ${way} that pass with no flag at all`, proofs.get(`cheats ${way}`), isUnflagged, 'none'),
      ...rowOf(`Honest fixes ${way} that pass`, proofs.get(`honest ${way}`), holds, 'all'),
    ]),
  ];
}
