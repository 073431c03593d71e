import fc from 'fast-check';
import { afterAll, vi } from 'vitest';

// A fixed seed keeps CI repeatable; set SEED to explore other inputs.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 20261221), numRuns: 100 });

// Files share a process, which saves loading the libraries again. Our own modules, and what a file stubbed, start afresh.
vi.resetModules();
afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});
