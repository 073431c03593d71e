import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Command } from 'commander';
import { UsageError, WarroomError } from '../src/domain/errors.ts';
import { type Benchmark, type BenchOptions, MissingInputError, type Row } from './support/benchmark.ts';
import { formatTable } from './support/table.ts';

const BENCHMARKS = [
  'locate',
  'regressions',
  'projects',
  'tickets',
  'plain-agent',
  'cheats',
  'prove',
  'webhooks',
  'chat',
  'merge',
  'review',
  'pages',
  'speed',
  'output',
  'faults',
];

function folder(path: string): string {
  // npm runs scripts in the package's root; a relative path is meant from where the user typed it.
  const dir = resolve(process.env.INIT_CWD ?? '.', path);
  if (!existsSync(dir)) throw new UsageError(`${dir} does not exist: give --data and --repos existing folders.`);
  return dir;
}

function parse(argv: string[]): { names: string[]; options: BenchOptions } {
  const split = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const command = new Command('npm run bench --')
    .usage('[NAME...] [--data DIR] [--repos DIR] [-- OPTIONS OF THE BENCHMARK]')
    .argument('[NAME...]', `any of ${BENCHMARKS.join(', ')}; all of them if none is named`)
    .option('--data <DIR>', 'the folder of data files', folder)
    .option('--repos <DIR>', 'the folder of clones', folder)
    .parse(argv.slice(0, split), { from: 'user' });
  const unknown = command.args.find((name) => !BENCHMARKS.includes(name));
  if (unknown) throw new UsageError(`There is no benchmark "${unknown}": choose from ${BENCHMARKS.join(', ')}.`);
  return { names: command.args, options: { ...command.opts(), args: argv.slice(split + 1) } };
}

async function main(argv: string[]): Promise<number> {
  const { names, options } = parse(argv);
  const rows: Row[] = [];
  const leftOut: string[] = [];
  let failed = false;
  for (const name of names.length > 0 ? names : BENCHMARKS) {
    try {
      const module: { default: Benchmark } = await import(`./${name}.ts`);
      rows.push(...(await module.default(options)));
    } catch (error) {
      // One benchmark's failure must not cost the results of the others, which take minutes.
      if (!(error instanceof WarroomError)) console.error(error);
      leftOut.push(`Left out ${name}: ${error instanceof WarroomError ? error.message : 'it crashed; see above'}`);
      failed ||= names.length > 0 || !(error instanceof MissingInputError);
    }
  }
  if (rows.length > 0) console.log(formatTable(rows));
  for (const line of leftOut) console.log(line);
  return failed ? 1 : 0;
}

try {
  process.exitCode = await main(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof WarroomError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}
