import type { Command } from 'commander';

export function defineSweep(_program: Command, _signal: AbortSignal): void {}
