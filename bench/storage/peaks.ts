// Weighs the isolate while a shard of wide items is fed, built, packed and searched.

import { atMost, type Cell } from '../harness/report.ts'
import { reindex, settled, tellShard } from '../harness/shards.ts'
import { MOST_HELD_MB, peakOf, weighedSite } from '../memory/scales.ts'
import { newUpload } from '../requests/errands.ts'
import { perform } from '../requests/operation.ts'
import { setScene } from '../requests/scene.ts'
import { requireTotal } from './checks.ts'
import type { Kind } from './kinds.ts'

export async function peaksOf({ name, uploads, describe, keyOf }: Kind): Promise<Record<string, Cell>> {
  await using site = await weighedSite()
  const scene = await setScene(site)
  const key = keyOf(1)
  const get = (path: string) => (): Promise<unknown> => site.send({ path })
  const phases: Record<string, () => Promise<unknown>> = {
    async Fed() {
      for (let number = 1; number <= uploads; number++) {
        const upload = newUpload(scene, () => describe(number))
        // Weighing is slow, and the benchmark of memory already does it for uploads.
        await perform(site, { ...upload, headers: { ...upload.headers, 'cf-bench-unweighed': '1' } })
      }
      await settled(site)
    },
    async Built() {
      await tellShard(site, 'forget')
      await reindex(site)
    },
    Packed: () => tellShard(site, 'pack'),
    Searched: () => requireTotal(site, uploads, { q: 'option', sort: key, fields: key }),
    'No match': get('/data?q=nowhere=1'),
    '/facets': get('/facets'),
    '/fields': get('/fields'),
  }
  const row: Record<string, Cell> = { Item: name, Items: uploads }
  for (const [phase, run] of Object.entries(phases)) {
    await peakOf(site)
    await run()
    row[phase] = atMost(await peakOf(site), MOST_HELD_MB)
  }
  return row
}
