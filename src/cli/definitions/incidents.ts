import type { Command } from 'commander';
import { withHeadStart } from '../head-start.ts';
import { JSON_FLAG } from './flags.ts';

const collect = (value: string, all: string[] = []): string[] => [...all, value];

function aboutCode(command: Command): Command {
  return command
    .argument('[text...]', 'what is wrong')
    .option('--file <path>', 'read the complaint from a file, or from stdin with -')
    .option('--project <name>', 'a project of the config')
    .option('--repo <path|url>', 'a checkout, a bare repository or a URL (default: the only project, else this folder)')
    .option('--rev <rev>', 'the revision that has the bug (default: the default branch)');
}

export function defineIncidents(program: Command, signal: AbortSignal): void {
  aboutCode(program.command('investigate').description('find the cause of a bug, prove a fix and open a pull request'))
    .option('--ticket <id>', 'the ticket that this is about')
    .option('--from-tests', 'start from the tests that fail; needs no complaint or reproduction')
    .option('--repro <command>', 'a command that exits 0 when the bug is absent')
    .option('--repro-file <path>', 'an uncommitted file that it needs; repeat for more', collect)
    .option('--good <rev>', 'a revision that did not have the bug (default: search for one)')
    .option('--setup <command>', 'a command that installs the dependencies')
    .option('--test <command>', 'a command that runs the tests')
    .option('--agents <json>', 'add or replace agents for this run')
    .option('--no-ship', 'stop at the document')
    .option(...JSON_FLAG)
    .action((text, options) =>
      withHeadStart(async (role) =>
        (await import('../commands/investigate.ts')).investigate(text, options, signal, role),
      ),
    );

  program
    .command('verify <incident>')
    .description("run an incident's proof again; exit 0 only if it holds")
    .option(...JSON_FLAG)
    .action(async (reference, options) => (await import('../commands/operate.ts')).verify(reference, options, signal));

  program
    .command('ship <incident|document>')
    .description("open the pull request for an incident's fix, or for the diff in a document that you edited")
    .option('--approve', 'accept a conditional verdict, or one with less than high confidence')
    .option(...JSON_FLAG)
    .action(async (reference, options) => (await import('../commands/operate.ts')).ship(reference, options, signal));

  aboutCode(program.command('locate').description('rank the files most likely at fault'))
    .option(...JSON_FLAG)
    .action(async (text, options) => (await import('../commands/locate.ts')).locateFault(text, options));

  const incidents = program.command('incidents').description('read incidents, and act on them');
  incidents
    .command('list')
    .description('list incidents, newest first')
    .option(...JSON_FLAG)
    .action(async (options) => (await import('../commands/incidents.ts')).listIncidents(options));
  incidents
    .command('show <incident>')
    .description('show one incident')
    .option(...JSON_FLAG)
    .action(async (reference, options) => (await import('../commands/incidents.ts')).showIncident(reference, options));
  defineOperations(incidents, signal);
}

function defineOperations(incidents: Command, signal: AbortSignal): void {
  const load = () => import('../commands/operate.ts');
  incidents
    .command('note <incident> <text...>')
    .description('tell the agents something; it also goes into the document')
    .option(...JSON_FLAG)
    .action(async (reference, text, options) => (await load()).note(reference, text.join(' '), options));
  incidents
    .command('cancel <incident>')
    .description('stop a run or its shipping and release its ticket, or end its wait for an answer')
    .option('--reason <text>', 'why, for the record')
    .option(...JSON_FLAG)
    .action(async (reference, options) => (await load()).cancel(reference, options, signal));
  incidents
    .command('retry <incident>')
    .description('go on from the step that failed, with the same case and notes')
    .option('--repro <command>', 'another reproduction')
    .option('--repro-file <path>', 'an uncommitted file that it needs; repeat for more', collect)
    .option('--setup <command>', 'another command that installs the dependencies')
    .option('--test <command>', 'another command that runs the tests')
    .option('--from-start', 'investigate from the start')
    .option(...JSON_FLAG)
    .action(async (reference, options) =>
      (await import('../commands/investigate.ts')).retry(reference, options, signal),
    );
  for (const [verb, description] of [
    ['approve', 'accept a fix that awaits a person, and ship it'],
    ['reject', 'turn a fix down'],
  ] as const) {
    incidents
      .command(`${verb} <incident>`)
      .description(description)
      .option('--reason <text>', 'why, for the record')
      .option('--tree <sha>', 'the fix that you read (`fix.tree`); refuse if it is another')
      .option(...JSON_FLAG)
      .action(async (reference, options) => (await load()).decide(reference, verb === 'approve', options, signal));
  }
}
