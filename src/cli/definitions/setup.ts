import type { Command } from 'commander';

export function defineSetup(_program: Command, _signal: AbortSignal): void {}
