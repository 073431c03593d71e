import type { Command } from 'commander';
import { withHeadStart } from '../head-start.ts';
import { JSON_FLAG } from './flags.ts';

export function defineProve(program: Command, signal: AbortSignal): void {
  program
    .command('prove')
    .description("check, with no model, that a change's tests fail without it and pass with it")
    .argument('[target]', 'a branch, commit, range or pull request (default: uncommitted changes)')
    .option('--project <name>', 'a project of the config')
    .option('--repo <path|url>', 'a checkout, a bare repository or a URL (default: this folder, else the only project)')
    .option('--base <rev>', 'what to compare with (default for a branch: the default branch)')
    .option('--repro <command>', "a command that exits 0 when the bug is absent, in place of the change's tests")
    .option('--setup <command>', 'a command that installs the dependencies')
    .option('--test <command>', 'a command that runs the tests')
    .option('--checks', "run a pull request's code, whoever the author is")
    .option('--post', 'comment on the pull request, and set the status of its commit')
    .option(...JSON_FLAG)
    .action((target, options) =>
      withHeadStart(async (role) => (await import('../commands/prove.ts')).prove(target, options, signal, role)),
    );
}
