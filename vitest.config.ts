import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { SlowFirst } from './test/support/sequencer.ts';

// Not inherited with `extends`, which would also fix each project's workers and so defeat --maxWorkers.
const SHARED = {
  setupFiles: ['test/support/setup.ts'],
  isolate: false,
  // These only catch a hang: no test measures speed.
  testTimeout: 300_000,
  hookTimeout: 300_000,
};

/** A file's name says where it runs. `npm run test:unit` runs the first project, and `npm test` both. */
const UNIT = {
  ...SHARED,
  name: 'unit',
  include: ['test/**/*.test.ts'],
  exclude: ['test/**/*.slow.test.ts'],
  setupFiles: [...SHARED.setupFiles, 'test/support/no-servers.ts'],
  provide: { database: 'SQLite' },
};
const SLOW = {
  ...SHARED,
  name: 'slow',
  include: ['test/**/*.slow.test.ts', 'test/**/*.db.test.ts'],
  globalSetup: ['test/support/global-setup.ts'],
  provide: { database: 'PostgreSQL' },
};
const RECORD = { ...SLOW, name: 'record', include: ['test/releases/record.ts'] };

export default defineConfig(({ mode }) => ({
  test: {
    projects: (mode === 'record' ? [RECORD] : [UNIT, SLOW]).map((test) => ({ test })),
    sequence: { sequencer: SlowFirst },
    // Many tests wait on servers and timers, so two more workers than cores keep a small machine busy.
    maxWorkers: Math.min(availableParallelism() + 2, 8),
  },
}));
