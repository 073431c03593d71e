import { Argument, type Command, Option } from 'commander';
import { PRIORITIES } from '../../domain/review/finding.ts';

const JOBS = ['investigate', 'mend', 'review', 'prove'];

export function defineCi(program: Command, signal: AbortSignal): void {
  program
    .command('ci')
    .description('in GitHub Actions or GitLab CI, do what the event asks for')
    .addArgument(new Argument('[job]', 'what to do (default: the event decides)').choices(JOBS))
    .option('--target <number>', "the job's issue or pull request (default: the event's)")
    .option('--project <name>', 'a project of the config, if the repository has several')
    .option('--setup <command>', 'a command that installs the dependencies')
    .option('--test <command>', 'a command that runs the tests')
    .addOption(new Option('--fail-on <priority>', 'exit 1 if a review has a finding this severe').choices(PRIORITIES))
    .option('--no-ship', 'open no pull request')
    .option('--report <folder>', 'write summary.md and result.json there')
    .action(async (job, options) => (await import('../commands/ci.ts')).ci({ ...options, job }, signal));
}
