import { defineConfig } from 'vitest/config'

/** Each runs only in the mode of its name, which keeps `npm test` short and free of Debian's programs. */
const APART: Record<string, string[]> = {
  command: ['test/cli/**/*.test.ts', 'test/system/project/demo.test.ts'],
  interop: ['test/system/interop/**/*.test.ts'],
  soak: ['test/system/soak/**/*.test.ts'],
}
const THE_REST = [
  'test/**/*.test.ts',
  ...Object.values(APART).flatMap((globs) => globs.map((glob) => `!${glob}`)),
]

export default defineConfig(({ mode }) => ({
  test: {
    include: APART[mode] ?? THE_REST,
    globalSetup: 'test/support/setup/global-setup.ts',
    // A test mostly waits for workerd, so every core can take a file. The default leaves one idle.
    maxWorkers: '100%',
    // Each file has a facility of its own. A process of its own would cost it two seconds of loading.
    isolate: false,
    // These only catch a hang. They are generous, so that a busy machine fails nothing.
    testTimeout: mode === 'soak' ? 1_800_000 : 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000 } },
    coverage: {
      // V8's coverage cannot see into workerd; see test/support/setup/coverage.ts.
      provider: 'istanbul',
      include: ['src/**/*.{ts,tsx}'],
      reporter: ['text', 'json-summary'],
      reportOnFailure: true,
    },
  },
}))
