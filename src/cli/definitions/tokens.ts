import { type Command, Option } from 'commander';
import { ROLES } from '../../domain/access.ts';
import { JSON_FLAG } from './flags.ts';

const commands = (): Promise<typeof import('../commands/tokens.ts')> => import('../commands/tokens.ts');

export function defineTokens(program: Command): void {
  const tokens = program.command('tokens').description('give people and programs their own access to the daemon');
  tokens
    .command('create <name>')
    .description('make a token, and show it once')
    .addOption(new Option('--role <role>', 'a viewer can only read').choices(ROLES).default('viewer'))
    .option(...JSON_FLAG)
    .action(async (name, options) => (await commands()).create(name, options));
  tokens
    .command('list')
    .description('list the named tokens')
    .option(...JSON_FLAG)
    .action(async (options) => (await commands()).list(options));
  tokens
    .command('revoke <name>')
    .description('end a token, with its sessions and streams')
    .option(...JSON_FLAG)
    .action(async (name, options) => (await commands()).revoke(name, options));
}
