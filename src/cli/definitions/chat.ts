import { type Command, Option } from 'commander';
import { JSON_FLAG } from './flags.ts';

const lists = (): Promise<typeof import('../commands/chat-lists.ts')> => import('../commands/chat-lists.ts');
const changes = (): Promise<typeof import('../commands/chat-changes.ts')> => import('../commands/chat-changes.ts');

export function defineChat(program: Command, signal: AbortSignal): void {
  const chat = program.command('chat').description('operate the chat gateway');
  const define = (usage: string, description: string): Command =>
    chat
      .command(usage)
      .description(description)
      .option(...JSON_FLAG);
  const list = (usage: string, description: string): Command =>
    define(usage, description).option('--all', 'include the archived ones');

  define('bootstrap [name]', 'create the first account, and show its API key').action(async (name, options) =>
    (await changes()).bootstrapAccount(name, options),
  );
  list('accounts', 'list the accounts').action(async (options) => (await lists()).listAccounts(options));
  list('mailboxes', "list every account's mailboxes").action(async (options) => (await lists()).listMailboxes(options));
  list('connections', "list every mailbox's connections").action(async (options) =>
    (await lists()).listConnections(options),
  );
  define('health', "show each mailbox's backlog, last error and connections").action(async (options) =>
    (await lists()).showHealth(options),
  );

  define('unpause <mailbox>', "resume a mailbox's deliveries, starting with the messages that it kept")
    .option('--skip', 'drop the message that it failed on')
    .action(async (id, options) => (await changes()).unpauseMailbox(id, options));
  define('rotate <id>', 'replace the token of an account, a mailbox or a connection')
    .option('--secret', "replace a mailbox's or a subscription's signing secret instead")
    .action(async (id, options) => (await changes()).rotate(id, options));
  define('archive <id>', 'archive anything by its id, with all that depends on it').action(async (id, options) =>
    (await changes()).archive(id, options),
  );

  define('tail [id]', "show the latest deliveries, or one mailbox's or subscription's")
    .option('-n, --lines <count>', 'how many', '20')
    .addOption(new Option('-f, --follow', 'go on showing them until interrupted').conflicts('json'))
    .action(async (id, options) => (await import('../commands/chat-tail.ts')).tail(id, options, signal));
}
