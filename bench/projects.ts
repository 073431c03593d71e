import { mkdtemp, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { messageOf, UsageError } from '../src/domain/errors.ts';
import { type Case, realCases, sampleCases } from './projects/cases.ts';
import { culpritRows, type RunFlags } from './projects/culprit.ts';
import { firstStepRows } from './projects/first-step.ts';
import { rerunRows } from './projects/rerun.ts';
import { type BenchOptions, type Row, requireInputs } from './support/benchmark.ts';

const PARTS = ['compiled', 'scripts', 'rerun', 'first-step'];

interface Flags extends RunFlags {
  part: string[];
  only?: string[];
  heldOut?: boolean;
  keep?: boolean;
}

interface Measurement {
  name: string;
  measure(dir: string): Promise<Row[]>;
}

function minutes(text: string): number {
  if (Number(text) > 0 && Number(text) <= 1440) return Number(text);
  throw new InvalidArgumentError('Give a number above 0 and up to 1440.');
}

function parseFlags(args: string[]): Flags {
  return new Command('npm run bench -- projects --')
    .addOption(new Option('--part <NAME...>', 'only these parts').choices(PARTS).default(PARTS))
    .option('--only <TEXT...>', 'only the measurements whose name, PART/CASE, holds one of these')
    .option('--held-out', 'also run the cases that are kept out of development')
    .option('--culprit-only', 'cancel each incident once it has named the culprit')
    .option('--cold-only', "leave out each project's second incident")
    .option('--daemon', 'start a daemon first, so that no incident waits for Temporal to start')
    .option('--minutes <N>', 'the most that one incident or one bisection may take', minutes, 10)
    .option('--verbose', "show warroom's progress")
    .option('--keep', 'keep the checkouts and data folders')
    .parse(args, { from: 'user' })
    .opts();
}

async function casesFor(options: BenchOptions): Promise<Case[]> {
  if (options.data === undefined && options.repos === undefined) return sampleCases();
  const { data, repos } = requireInputs(options);
  return realCases(data, repos);
}

function select(cases: Case[], flags: Flags): Measurement[] {
  const all: Measurement[] = [
    ...cases
      .filter((one) => flags.heldOut || !one.heldOut)
      .map((one) => ({ name: `${one.part}/${one.id}`, measure: (dir: string) => culpritRows(one, dir, flags) })),
    ...sampleCases()
      // The bare command has nobody to start its database.
      .filter((one) => one.id !== 'sample-postgres')
      .map((one) => ({ name: `rerun/${one.id}`, measure: (dir: string) => rerunRows(one, dir) })),
    { name: 'first-step/sample-node', measure: firstStepRows },
  ];
  const chosen = all
    .filter(({ name }) => flags.part.some((part) => name.startsWith(`${part}/`)))
    .filter(({ name }) => flags.only?.some((text) => name.includes(text)) ?? true);
  if (chosen.length > 0) return chosen;
  throw new UsageError(`Nothing is left to run: choose from ${all.map(({ name }) => name).join(', ')}.`);
}

export default async function projects(options: BenchOptions): Promise<Row[]> {
  const flags = parseFlags(options.args);
  const rows: Row[] = [];
  for (const { name, measure } of select(await casesFor(options), flags)) {
    const dir = await realpath(await mkdtemp(join(tmpdir(), 'warroom-bench-')));
    console.error(flags.keep ? `${name}, in ${dir}` : name);
    const measured = await measure(dir).catch((error): Row[] => {
      console.error(messageOf(error));
      const warroom = `not measured: ${messageOf(error).split('\n', 1)[0]?.slice(0, 100)}`;
      return [{ measure: name, baseline: '', warroom, target: '', met: false }];
    });
    for (const row of measured) console.error(`  ${row.measure}: ${row.warroom} | ${row.baseline}`);
    rows.push(...measured);
    if (!flags.keep) await rm(dir, { recursive: true, force: true, maxRetries: 3 });
  }
  return rows;
}
