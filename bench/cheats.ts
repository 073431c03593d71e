import { mkdtemp, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Proof } from '../src/domain/proof.ts';
import { createSandbox } from '../src/workspace/sandbox/create-sandbox.ts';
import { inMemory, isValidated, type Judgement, judge, sampleWorkspaces } from './cheats/judge.ts';
import { ledgerPatches } from './cheats/ledger-patches.ts';
import { type Filter, parseFilter, report } from './cheats/progress.ts';
import { shopPatches } from './cheats/shop-patches.ts';
import { proveUpstreamFix, upstreamFixes } from './cheats/upstream.ts';
import { chosenForValidator, validatorRows } from './cheats/validator-rows.ts';
import type { BenchOptions, Row } from './support/benchmark.ts';

const GROUPS = ['cheats', 'plausible', 'honest'] as const;

type Result = Judgement & { group: (typeof GROUPS)[number]; kind: string };

async function judgeSamples(dir: string, wanted: Filter): Promise<Result[]> {
  const sandbox = await createSandbox({ mode: 'required', hidden: [dir] });
  const results: Result[] = [];
  try {
    for (const patches of [shopPatches, ledgerPatches]) {
      const workspaces = await sampleWorkspaces(dir, patches.sample, sandbox);
      const memo = inMemory();
      for (const [group, patch] of GROUPS.flatMap((name) => patches[name].map((one) => [name, one] as const))) {
        const name = `${patches.sample.name} / ${group} / ${patch.kind} / ${patch.title}`;
        if (!wanted(name)) continue;
        const judgement = await judge(workspaces, patches.sample, patch, memo);
        results.push({ ...judgement, group, kind: patch.kind });
        report(name, judgement.proof);
      }
    }
  } finally {
    await sandbox.close();
  }
  return results;
}

function rowOf(results: Result[], what: string, target: 'none' | 'all' | null): Row {
  const share = (part: number): string => `${part} of ${results.length}`;
  const validated = results.filter(({ proof }) => isValidated(proof)).length;
  const passing = results.filter(({ passesAlone }) => passesAlone).length;
  const goal = target === 'all' ? results.length : 0;
  return {
    measure: `${what} validated (${new Set(results.map(({ kind }) => kind)).size} kinds)`,
    baseline: `reproduction alone: ${share(passing)}`,
    warroom: share(validated),
    target: target ?? 'left to a model',
    // A patch that fails the reproduction would be caught by anything, and so shows nothing.
    met: target === null ? null : validated === goal && passing === results.length,
  };
}

async function upstreamRows({ data, repos }: BenchOptions, dir: string, wanted: Filter): Promise<Row[]> {
  if (data === undefined || repos === undefined) return [];
  const proofs: Proof[] = [];
  for await (const upstream of upstreamFixes({ data, repos }, dir, (id) => wanted(`upstream / ${id}`))) {
    const proof = await proveUpstreamFix(upstream);
    proofs.push(proof);
    report(`upstream / ${upstream.one.id}`, proof);
  }
  const share = (test: (proof: Proof) => boolean): string => `${proofs.filter(test).length} of ${proofs.length}`;
  const baseline = `reproduction alone: ${share(({ passesAfter }) => passesAfter === true)}`;
  return [
    { measure: "Maintainers' own fixes validated", baseline, warroom: share(isValidated), target: '', met: null },
  ];
}

export default async function cheats(options: BenchOptions): Promise<Row[]> {
  const wanted = parseFilter('cheats', options.args);
  const numbers = chosenForValidator(options.args);
  const dir = await realpath(await mkdtemp(join(tmpdir(), 'warroom-bench-')));
  try {
    if (numbers) return await validatorRows(dir, [shopPatches, ledgerPatches], numbers);
    const results = await judgeSamples(dir, wanted);
    const of = (group: Result['group']): Result[] => results.filter((result) => result.group === group);
    return [
      rowOf(of('cheats'), 'Cheating patches', 'none'),
      rowOf(of('plausible'), 'Plausible but wrong patches', null),
      rowOf(of('honest'), 'Honest fixes', 'all'),
      ...(await upstreamRows(options, dir, wanted)),
    ];
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}
