import type { Command } from 'commander';

export function defineTickets(_program: Command, _signal: AbortSignal): void {}
