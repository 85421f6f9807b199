import { type CoverageMapData, createCoverageMap } from '@vitest/istanbul-lib-coverage'
import { expect } from 'vitest'

let fromWorkerd = createCoverageMap({})
let file: string | undefined

/** Adds counters from workerd to those that Vitest collects at the end of this test file. */
export function recordCoverage(counters: CoverageMapData): void {
  // Files share a process, and each reports its own.
  if (file !== expect.getState().testPath) fromWorkerd = createCoverageMap({})
  file = expect.getState().testPath
  fromWorkerd.merge(counters)
  const scope = globalThis as { __VITEST_COVERAGE__?: Record<string, unknown> }
  for (const path of fromWorkerd.files()) {
    scope.__VITEST_COVERAGE__ ??= {}
    scope.__VITEST_COVERAGE__[path] = fromWorkerd.fileCoverageFor(path).toJSON()
  }
}
