import { defineConfig } from 'vitest/config'

// These need programs from Debian, which .ci/run installs.
const INTEROP = 'test/interop/**/*.test.ts'

export default defineConfig(({ mode }) => ({
  test: {
    include: mode === 'interop' ? [INTEROP] : ['test/**/*.test.ts', `!${INTEROP}`],
    globalSetup: 'test/support/global-setup.ts',
    // A test mostly waits for workerd, so every core can take a file. The default leaves one idle.
    maxWorkers: '100%',
    // Each file has a facility of its own. A process of its own would cost it two seconds of loading.
    isolate: false,
    // These only catch a hang. They are generous, so that a busy machine fails nothing.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000 } },
    coverage: {
      // V8's coverage cannot see into workerd; see test/support/coverage.ts.
      provider: 'istanbul',
      include: ['src/**/*.{ts,tsx}'],
      reporter: ['text', 'json-summary'],
      reportOnFailure: true,
    },
  },
}))
