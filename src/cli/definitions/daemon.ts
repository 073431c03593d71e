import { type Command, InvalidArgumentError } from 'commander';

function port(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65535) throw new InvalidArgumentError('Give a number from 0 to 65535.');
  return Number(text);
}

export function defineDaemon(program: Command, signal: AbortSignal): void {
  program
    .command('serve')
    .description('run the daemon')
    .option('--port <number>', 'the HTTP port', port)
    .action(async (options) => (await import('../commands/serve.ts')).serve(options, signal));

  program
    .command('worker')
    .description('run one more worker')
    .action(async () => (await import('../commands/serve.ts')).work(signal));
}
