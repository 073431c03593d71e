import type { Command } from 'commander';
import { JSON_FLAG } from './flags.ts';

export function defineSweep(program: Command, signal: AbortSignal): void {
  program
    .command('sweep')
    .description('run one tick of the daily sweep: the inbox, then labelled tickets, then the backlog')
    .option('--project <name>', 'only this project of the config')
    .option('--repo <path|url>', 'only this repository (default: every project, else this folder)')
    .option('--units <count>', 'how many files and tickets to take (default: sweep.units in the config)', Number)
    .option(...JSON_FLAG)
    .action(async (options) => (await import('../commands/sweep.ts')).sweep(options, signal));
}
