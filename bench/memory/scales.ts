// Starts a site whose isolate is weighed by weighed.js, and reads its peak.

import { join } from 'node:path'
import { meteredBuild } from '../harness/shards.ts'
import { Site } from '../harness/site.ts'

// An isolate has 128 MB. The other 38 MB are left for what the benchmarks cannot see: memory outside V8, and what
// the running request needs between two storage calls, such as the 16 MiB of a password hash.
export const MOST_HELD_MB = 90

export async function weighedSite(): Promise<Site> {
  const bundle = await meteredBuild(join(import.meta.dirname, 'weighed.js'))
  process.env.MINIFLARE_WORKERD_V8_FLAGS = '--expose-gc --expose-statistics'
  try {
    return await Site.start(bundle)
  } finally {
    delete process.env.MINIFLARE_WORKERD_V8_FLAGS
  }
}

/** The most MB that the isolate has held since the last call of this function. */
export const peakOf = async (site: Site): Promise<number> =>
  Number((await site.send({ path: '/', headers: { 'cf-bench-peak': '1' } })).body) / 1e6
