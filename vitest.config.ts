import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/global-setup.ts'],
    setupFiles: ['test/support/setup.ts'],
    // These only catch a hang: no test measures speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
