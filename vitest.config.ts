import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { SlowFirst } from './test/support/sequencer.ts';

export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'record' ? 'test/releases/record.ts' : 'test/**/*.test.ts'],
    globalSetup: ['test/support/global-setup.ts'],
    setupFiles: ['test/support/setup.ts'],
    isolate: false,
    sequence: { sequencer: SlowFirst },
    // Many tests wait on servers and timers, so one more worker than cores keeps a small machine busy.
    maxWorkers: Math.min(availableParallelism() + 1, 8),
    // These only catch a hang: no test measures speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
}));
