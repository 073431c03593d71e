import type { Command } from 'commander';

export function defineReview(_program: Command, _signal: AbortSignal): void {}
