import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/setup.js',
    testTimeout: 120_000,
    // The end-to-end tests mostly wait, so more of them can run than there are cores.
    maxWorkers: 3,
    maxConcurrency: 4,
  },
});
