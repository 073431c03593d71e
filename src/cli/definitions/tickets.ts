import { type Command, Option } from 'commander';
import { NEEDS_WARROOM, TICKET_KINDS, TICKET_PRIORITIES } from '../../domain/ticket.ts';
import { JSON_FLAG } from './flags.ts';

const commands = (): Promise<typeof import('../commands/tickets.ts')> => import('../commands/tickets.ts');

export function defineTickets(program: Command, _signal: AbortSignal): void {
  const tickets = program.command('tickets').description("file and read tickets in a project's tracker");
  const define = (usage: string, description: string): Command =>
    tickets
      .command(usage)
      .description(description)
      .option('--project <name>', 'the project that the tickets belong to')
      .option(...JSON_FLAG);

  define('list', 'list open tickets, newest first')
    .option('--label <name>', 'only those with this label')
    .option('--all', 'include the built-in tickets that are closed')
    .action(async (options) => (await commands()).listTickets(options));

  define('show <id>', 'show one ticket, with its attempts').action(async (id, options) =>
    (await commands()).showTicket(id, options),
  );

  define('create <title...>', 'file a ticket')
    .addOption(new Option('--body <text>', 'what is wrong, in Markdown').conflicts('file'))
    .option('--file <path>', 'read the body from a file, or from stdin with -')
    .addOption(new Option('--kind <kind>', 'what sort of ticket it is').choices(TICKET_KINDS).default('bug'))
    .addOption(new Option('--priority <level>', 'how soon it is needed').choices(TICKET_PRIORITIES).default('none'))
    .option('--label <name>', 'add a label; may be repeated', (name: string, earlier: string[] = []) => [
      ...earlier,
      name,
    ])
    .action(async (title, options) => (await commands()).createTicket(title, options));

  define('comment <id> [text...]', 'comment on a built-in ticket')
    .option('--file <path>', 'read the text from a file, or from stdin with -')
    .option('--attach <paths...>', 'attach logs or screenshots')
    .action(async (id, text, options) => (await commands()).commentOnTicket(id, text, options));

  define('label <id> <label>', `add a label; ${NEEDS_WARROOM} asks for a run`)
    .option('--remove', 'take the label off instead')
    .action(async (id, label, options) => (await commands()).labelTicket(id, label, options));

  define('close <id>', 'close a ticket as done')
    .option('--cancel', 'close it as cancelled instead')
    .action(async (id, options) => (await commands()).moveTicket(id, options.cancel ? 'cancelled' : 'done', options));

  define('reopen <id>', 'make a closed or blocked ticket open again').action(async (id, options) =>
    (await commands()).moveTicket(id, 'open', options),
  );
}
