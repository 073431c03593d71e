import { type Command, InvalidArgumentError } from 'commander';

function port(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65535) throw new InvalidArgumentError('Give a number from 0 to 65535.');
  return Number(text);
}

/** An empty host, as from an unset shell variable, would mean every address to Node. */
function host(text: string): string {
  const address = text.trim().replace(/^\[(.*)\]$/, '$1');
  if (!address) throw new InvalidArgumentError('Give an address, such as 127.0.0.1.');
  return address;
}

export function defineDaemon(program: Command, signal: AbortSignal): void {
  program
    .command('serve')
    .description('run the daemon')
    .option('--host <address>', 'the address to bind to', host)
    .option('--port <number>', 'the HTTP port', port)
    .action(async (options) => (await import('../commands/serve.ts')).serve(options, signal));

  program
    .command('worker')
    .description('run one more worker')
    .action(async () => (await import('../commands/serve.ts')).work(signal));
}
