import type { Command } from 'commander';

/** Adds `warroom demo`. The entry script hands it to the CLI, so that nothing in `src/` knows of the sample. */
export function defineDemo(program: Command, signal: AbortSignal): void {
  program
    .command('demo')
    .description('mend a bug in a sample shop; needs no model or account')
    .option('--keep', 'then serve the dashboard, open on the incident')
    .action(async (options) => {
      process.exitCode = await (await import('./run.ts')).runDemo(options, signal);
    });
}
