// Gives orders to the shards of a site whose entry point is metered.js.

import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import type { Build } from '../../cli/serve/runtime.ts'
import { benchBuild, type Site } from './site.ts'

/** The counts are of all shards, since the runtime started. */
export interface Usage {
  /** The rows written, as the runtime reports them for each statement. */
  readonly reported: number
  /** The rows written, as SQLite counts them. */
  readonly changed: number
  readonly alarms: number
  readonly isIdle: boolean
  readonly id: string
  readonly bytes: number
}

/** `outer` are entry points that wrap the metered one. */
export const meteredBuild = (...outer: string[]): Promise<Build> =>
  benchBuild(...outer, join(import.meta.dirname, 'metered.js'))

export async function tellShard(site: Site, order: 'usage' | 'pack' | 'forget', shard = 0): Promise<string> {
  return (await site.send({ path: '/', headers: { 'cf-bench-shard': `${order} ${shard}` } })).body
}

export const usageOf = async (site: Site, shard = 0): Promise<Usage> =>
  JSON.parse(await tellShard(site, 'usage', shard))

/** Waits until the first shard's alarm has done all its work. */
export async function settled(site: Site): Promise<Usage> {
  for (;;) {
    // The call that wakes a shard is made after the upload is answered.
    await setTimeout(100)
    const usage = await usageOf(site)
    if (usage.isIdle) return usage
  }
}

/** Has every shard catch up, and returns how many items that wrote while it waited. This works with any entry. */
export async function reindex(site: Site): Promise<number> {
  for (let written = 0; ; ) {
    const { reindexed, more } = JSON.parse((await site.send({ method: 'POST', path: '/admin/reindex' })).body)
    written += reindexed
    if (!more) return written
  }
}
