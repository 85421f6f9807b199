import { type CoverageMapData, createCoverageMap } from '@vitest/istanbul-lib-coverage'

const fromWorkerd = createCoverageMap({})

/** Adds counters from workerd to those that Vitest collects at the end of this test file. */
export function recordCoverage(counters: CoverageMapData): void {
  fromWorkerd.merge(counters)
  const scope = globalThis as { __VITEST_COVERAGE__?: Record<string, unknown> }
  for (const path of fromWorkerd.files()) {
    scope.__VITEST_COVERAGE__ ??= {}
    scope.__VITEST_COVERAGE__[path] = fromWorkerd.fileCoverageFor(path).toJSON()
  }
}
