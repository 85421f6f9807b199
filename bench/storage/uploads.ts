// Uploads items one after another, and counts the bytes and the written rows that each costs.

import { median } from '../harness/measure.ts'
import { meteredBuild, reindex, settled, tellShard } from '../harness/shards.ts'
import { costOf, counted, Site } from '../harness/site.ts'
import { Workerd } from '../harness/workerd.ts'
import { newUpload } from '../requests/errands.ts'
import { perform } from '../requests/operation.ts'
import { setScene } from '../requests/scene.ts'
import { requireTotal } from './checks.ts'
import type { Kind } from './kinds.ts'

/** All of these are for one item. */
export interface Costs {
  readonly d1Bytes: number
  readonly shardBytes: number
  readonly d1Rows: number
  readonly sweptRows: number
  readonly shardRows: number
  readonly reportedRows: number
  readonly alarms: number
  /** How much longer a search takes if it has to index one upload first. Only if one follows every upload. */
  readonly catchUpMs: number | undefined
  readonly buildMs: number
  readonly buildCpuMs: number
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now()
  await work()
  return performance.now() - start
}

/** Removes the commit markers, as the sweep does within hours, and returns the bytes that are then in use. */
function sweep(site: Site): { markers: number; bytes: number } {
  const swept = { markers: 0, bytes: 0 }
  site.withDatabase((db) => {
    swept.markers = Number(db.prepare('delete from commits').run().changes)
    const query = `select (page_count - freelist_count) * page_size as bytes
      from pragma_page_count, pragma_freelist_count, pragma_page_size`
    swept.bytes = Number(db.prepare(query).get()?.bytes)
  })
  return swept
}

export async function costsOf({ describe, uploads }: Kind, isSearched: boolean): Promise<Costs> {
  await using site = await Site.start(await meteredBuild())
  const workerd = Workerd.newest()
  // The scene has one item, so what an empty shard takes is not counted.
  const scene = await setScene(site)
  const before = { ...(await settled(site)), d1: sweep(site) }

  let d1Rows = 0
  const delays: number[] = []
  for (let count = 1; count <= uploads; count++) {
    const upload = newUpload(scene, describe)
    d1Rows += costOf(await perform(site, { ...upload, ...counted(upload) })).rowsWritten
    const search = (): Promise<void> => requireTotal(site, 1 + count)
    if (isSearched) delays.push((await timed(search)) - (await timed(search)))
  }
  const after = { ...(await settled(site)), d1: sweep(site) }
  if ((await reindex(site)) > 0) throw new Error('The alarm left items that were not indexed.')

  await tellShard(site, 'forget')
  const cpuBefore = workerd.cpuMs()
  const buildMs = await timed(() => reindex(site))
  const buildCpuMs = workerd.cpuMs() - cpuBefore
  await requireTotal(site, 1 + uploads)

  const each = (count: 'bytes' | 'changed' | 'reported' | 'alarms'): number =>
    (after[count] - before[count]) / uploads
  return {
    d1Bytes: (after.d1.bytes - before.d1.bytes) / uploads,
    shardBytes: each('bytes'),
    d1Rows: d1Rows / uploads,
    sweptRows: after.d1.markers / uploads,
    shardRows: Math.max(each('changed'), each('reported')),
    reportedRows: each('reported'),
    alarms: each('alarms'),
    catchUpMs: isSearched ? median(delays) : undefined,
    buildMs: buildMs / uploads,
    buildCpuMs: buildCpuMs / uploads,
  }
}
