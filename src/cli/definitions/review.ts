import { type Command, Option } from 'commander';
import { PRIORITIES } from '../../domain/review/finding.ts';
import { withHeadStart } from '../head-start.ts';
import { JSON_FLAG } from './flags.ts';

const SELECTIONS = 'all, a priority such as P1, numbers such as 1,3, or pick';

const list = (value: string, earlier: string[] = []): string[] => [...earlier, ...(value.match(/[^,\s][^,]*/g) ?? [])];

function defineRulings(reviews: Command): void {
  const commands = () => import('../commands/review-rulings.ts');
  reviews
    .command('dismiss <review> <number>')
    .description('dismiss a finding, and tell later reviews why')
    .requiredOption('--reason <text>', 'why it does not apply')
    .option(...JSON_FLAG)
    .action(async (review, number, options) => (await commands()).dismissFinding(review, number, options));
  const rulings = reviews.command('rulings').description('list and remove the rulings that dismissed findings');
  rulings
    .command('list', { isDefault: true })
    .description('list the rulings, newest first')
    .option('--project <name>', "only this project's")
    .option(...JSON_FLAG)
    .action(async (options) => (await commands()).listRulings(options));
  rulings
    .command('remove <ruling>')
    .description('remove a ruling, so that its finding counts again')
    .option(...JSON_FLAG)
    .action(async (id, options) => (await commands()).removeRuling(id, options));
  reviews
    .command('stats')
    .description("count each reviewer's findings, and how many were fixed or dismissed")
    .option('--project <name>', "only this project's")
    .option(...JSON_FLAG)
    .action(async (options) => (await commands()).showStats(options));
}

export function defineReview(program: Command, signal: AbortSignal): void {
  program
    .command('review')
    .description('review uncommitted changes, a branch, commits, a pull request or files')
    .argument('[target...]', 'a branch, commit, range or pull request (123, #123, !123, a URL), or files; then paths')
    .option('--project <name>', 'a project of the config')
    .option('--repo <path|url>', 'a checkout, a bare repository or a URL (default: this folder, else the only project)')
    .option('--base <rev>', 'what to compare with (default for a branch: the default branch)')
    .option('--daily', "review the default branch's commits since the last daily review, and file tickets")
    .option('--audit', 'review whole projects, or the named folders of one')
    .option('--reviewers <names>', 'use these reviewers beside correctness, such as security,tests; or pick', list)
    .option('--second-opinions <names>', 'also ask any of claude, codex, gemini and react-doctor', list)
    .option('--checks', "run the project's checks and reviewers' reproductions, whoever the author is")
    .option('--no-checks', 'run no code')
    .option('--setup <command>', 'a command that installs the dependencies')
    .option('--test <command>', 'a command that runs the tests')
    .option('--ticket <id>', 'the ticket that the change is for (default: from the branch or the description)')
    .option('--agents <json>', 'add or replace agents for this run')
    .option('--post', 'post the review on the pull request')
    .option('--no-post', 'do not post, whatever the config says')
    .addOption(
      new Option('--fail-on <priority>', 'exit 1 on a finding this severe, or a failed reviewer').choices(PRIORITIES),
    )
    .addOption(new Option('--fix', 'fix the findings: a commit on a pull request, else a patch').conflicts('resume'))
    .addOption(new Option('--only <findings>', `fix just these: ${SELECTIONS}`).implies({ fix: true }))
    .option('--sarif <file>', 'also write the findings as SARIF 2.1.0')
    .option('--resume <review>', 'ask a question about a finished review: --resume ID "question"')
    .option('--debug', "add the timeline to the review's folder")
    .option(...JSON_FLAG)
    .action((targets, options) =>
      withHeadStart(async (role) => (await import('../commands/review.ts')).review(targets, options, signal, role)),
    );

  const reviews = program.command('reviews').description('read reviews, and fix or dismiss their findings');
  reviews
    .command('list')
    .description('list the latest reviews')
    .option(...JSON_FLAG)
    .action(async (options) => (await import('../commands/reviews.ts')).listReviews(options));
  reviews
    .command('show <review>')
    .description('show one review')
    .option(...JSON_FLAG)
    .action(async (reference, options) => (await import('../commands/reviews.ts')).showReview(reference, options));
  defineRulings(reviews);
  reviews
    .command('fix <review>')
    .description("fix a review's findings: a commit on a pull request, else a patch")
    .argument('[findings]', SELECTIONS, 'all')
    .option('--no-post', 'make a patch, and leave the pull request alone')
    .option(...JSON_FLAG)
    .action(async (reference, selection, options) =>
      (await import('../commands/review-fix.ts')).fixReview(reference, selection, options, signal),
    );
}
