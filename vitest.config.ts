import { defineConfig } from 'vitest/config'

// Each runs only in the mode of its name: `interop` needs programs from Debian, and `soak` takes long.
const APART = ['interop', 'soak']
const testsIn = (folder: string): string => `test/${folder}/**/*.test.ts`

export default defineConfig(({ mode }) => ({
  test: {
    include: APART.includes(mode)
      ? [testsIn(mode)]
      : ['test/**/*.test.ts', ...APART.map((folder) => `!${testsIn(folder)}`)],
    globalSetup: 'test/support/global-setup.ts',
    // A test mostly waits for workerd, so every core can take a file. The default leaves one idle.
    maxWorkers: '100%',
    // Each file has a facility of its own. A process of its own would cost it two seconds of loading.
    isolate: false,
    // These only catch a hang. They are generous, so that a busy machine fails nothing.
    testTimeout: mode === 'soak' ? 1_800_000 : 60_000,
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
