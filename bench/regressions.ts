import { mkdtemp, realpath, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { UsageError } from '../src/domain/errors.ts';
import { workspacesFor } from './regressions/case-workspaces.ts';
import { type Case, readCases } from './regressions/cases.ts';
import { measureCase, type Result } from './regressions/measure-case.ts';
import { progressLine, rowsOf } from './regressions/rows.ts';
import { type BenchOptions, type Row, requireInputs } from './support/benchmark.ts';

interface Flags {
  only?: string[];
  bare?: boolean;
  json?: string;
}

function parseFlags(args: string[]): Flags {
  return new Command('npm run bench -- regressions --')
    .option('--only <TEXT...>', 'only the cases whose id holds one of these')
    .option('--bare', 'install nothing and run no tests where the reproduction needs no packages at the head')
    .option('--json <FILE>', 'also write every report and patch here')
    .parse(args, { from: 'user' })
    .opts();
}

function select(cases: Case[], { only, bare }: Flags): Case[] {
  const chosen = cases.filter(({ id }) => only?.some((text) => id.includes(text)) ?? true);
  if (chosen.length === 0) throw new UsageError('No case is left to run: check --only and regressions.json.');
  return chosen.map((one) =>
    bare && !one.repro_needs_packages ? { ...one, npm_packages: [], test_command: null } : one,
  );
}

export default async function regressions(options: BenchOptions): Promise<Row[]> {
  const { data, repos } = requireInputs(options);
  const flags = parseFlags(options.args);
  const cases = select(await readCases(data), flags);
  const dir = await realpath(await mkdtemp(join(tmpdir(), 'warroom-bench-')));
  const results: Result[] = [];
  try {
    for (const one of cases) {
      const workspaces = await workspacesFor(one, repos, dir);
      const result = await measureCase(workspaces, one, dir).finally(() => workspaces.sandbox.close());
      results.push(result);
      console.error(progressLine(result));
      if (flags.json) await writeFile(flags.json, JSON.stringify(results, null, 2));
    }
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
  return rowsOf(results);
}
