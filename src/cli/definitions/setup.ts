import type { Command } from 'commander';
import { during } from '../../workspace/progress.ts';
import { JSON_FLAG } from './flags.ts';

export function defineSetup(program: Command, signal: AbortSignal): void {
  program
    .command('init')
    .description('write a starter config for a repository; it never replaces a file')
    .option('--repo <path|url>', 'the repository (default: this folder)')
    .option('--schema', "only print the config's JSON Schema")
    .option(...JSON_FLAG)
    .action(async (options) => (await import('../commands/init.ts')).init(options));

  program
    .command('check')
    .description('try every configured part, and say how to mend what fails; it posts nothing')
    .option('--project <name>', 'only this project of the config')
    .option('--repo <path|url>', 'only this repository (default: every project, else this folder)')
    .option('--run', "also run each project's set-up, tests and app")
    .option(...JSON_FLAG)
    .action((options) => during('checking', async () => (await import('../commands/check.ts')).check(options, signal)));

  program
    .command('mcp')
    .description('serve a coding assistant over MCP, on standard input and output')
    .action(async () => (await import('../commands/mcp.ts')).serveMcp(signal));
}
