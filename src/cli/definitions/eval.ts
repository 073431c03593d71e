import type { Command } from 'commander';
import { withHeadStart } from '../head-start.ts';
import { JSON_FLAG } from './flags.ts';

const append = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function defineEval(program: Command, signal: AbortSignal): void {
  program
    .command('eval')
    .description("measure warroom on the repository's own past bugs, graded by their real tests")
    .option('--project <name>', 'a project of the config')
    .option('--repo <path|url>', 'a checkout, a bare repository or a URL (default: the only project, else this folder)')
    .option('--cases <number>', 'how many past bugs to mine (default: 5)', Number)
    .option('--rev <rev>', 'mine the history of this revision (default: the default branch)')
    .option('--commit <rev>', 'a fix to make a case of, in place of a search; repeat it for more', append)
    .option(
      '--model <provider/id|none>',
      'a model to measure; repeat it to compare (default: the configured one)',
      append,
    )
    .option('--setup <command>', 'a command that installs the dependencies')
    .option('--test <command>', 'a command that runs the tests')
    .option('--reviews', 'have the reviewers read the commits that caused the bugs')
    .option('--list', 'only mine, and list the cases')
    .option('--budget <dollars>', "the most to spend (default: each run's usual limit)", Number)
    .option('--parallel <number>', 'how many cases run side by side (default: 1)', Number)
    .option('--show <id>', 'print an earlier eval, and first follow it if it has not finished')
    .option(...JSON_FLAG)
    .action((options) =>
      withHeadStart(async (role) => (await import('../commands/eval.ts')).evaluate(options, signal, role)),
    );
}
