import type { Command } from 'commander';

export function defineSetup(program: Command, signal: AbortSignal): void {
  program
    .command('mcp')
    .description('serve a coding assistant over MCP, on standard input and output')
    .action(async () => (await import('../commands/mcp.ts')).serveMcp(signal));
}
