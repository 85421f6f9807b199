// Sets up a facility with many items, or finds it as an earlier run left it.

import { once } from 'node:events'
import { globSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { DatabaseSync } from 'node:sqlite'
import { Worker } from 'node:worker_threads'
import type { Build } from '../../../cli/serve/runtime.ts'
import { storagePath } from '../../../cli/serve/state.ts'
import { SHARD_ITEMS } from '../../../src/db/schema/search.ts'
import { loadState } from '../../../src/index/feed/state.ts'
import { meteredBuild, reindex, usageOf } from '../../harness/shards.ts'
import { databaseFile, Site } from '../../harness/site.ts'
import { sqlOn } from '../../harness/sql.ts'
import { WIDE_TERM } from '../worst-cases.ts'
import { GUEST, OWNER, seedRows } from './rows.ts'
import type { Job, ShardFile } from './shard-thread.ts'

/** Serves `count` items from the folder `state`, and seeds whatever that lacks. */
export async function seededSite(bundle: Build, state: string, count: number): Promise<Site> {
  const shards = await prepare(state, count)
  const database = databaseFile(state)
  seedRows(database, count)
  await seedShards({ database, shards: shards.filter(({ file }) => !isCurrent(file)) })

  await using started = new AsyncDisposableStack()
  const site = started.use(await Site.open(bundle, state))
  if ((await reindex(site)) > 0) throw new Error(`Matisse does not take the shards in ${state} as current.`)
  started.move()
  return site
}

/** Lets the runtime make the databases, since it chooses the names of their files. */
async function prepare(state: string, count: number): Promise<ShardFile[]> {
  await using site = await Site.open(await meteredBuild(), state)
  for (const id of [OWNER, GUEST]) await site.user(id)
  await site.send({ method: 'PUT', path: '/vocabulary/t', json: { keys: WIDE_TERM } })
  const newest = Math.floor(count / SHARD_ITEMS)
  const cwd = storagePath(state)
  return await Array.fromAsync({ length: newest + 1 }, async (_, shard) => {
    const [file] = globSync(`do/*/${(await usageOf(site, shard)).id}.sqlite`, { cwd })
    if (!file) throw new Error(`Shard ${shard} has no file under ${cwd}.`)
    return { shard, file: join(cwd, file), isNewest: shard === newest }
  })
}

function isCurrent(file: string): boolean {
  using db = new DatabaseSync(file)
  return loadState(sqlOn(db))?.scanFrom === null
}

async function seedShards({ database, shards }: Job): Promise<void> {
  if (shards.length > 0) console.error(`Indexing ${shards.length} shards…`)
  const byThread = Map.groupBy(shards, (_, at) => at % availableParallelism())
  const threads = byThread.values().map((some) => {
    const workerData: Job = { database, shards: some }
    // Nearly all that a thread allocates dies with its slice, and a large nursery collects that cheaply.
    const resourceLimits = { maxYoungGenerationSizeMb: 192 }
    return once(
      new Worker(join(import.meta.dirname, 'shard-thread.ts'), { workerData, resourceLimits }),
      'exit',
    )
  })
  await Promise.all(threads)
}
