// A worker thread that writes shards straight into their SQLite files, with the product's store and in slices as
// its feeder does.

import { rmSync } from 'node:fs'
import { DatabaseSync } from 'node:sqlite'
import { workerData } from 'node:worker_threads'
import { SHARD_ITEMS } from '../../../src/db/schema/search.ts'
import type { Statement } from '../../../src/db/statement.ts'
import { metadataContent, recordContent } from '../../../src/index/feed/contents.ts'
import { findEntry, findInOrder } from '../../../src/index/feed/source.ts'
import { createShard, firstState } from '../../../src/index/feed/state.ts'
import { packOnce } from '../../../src/index/store/packing.ts'
import { type Change, Store } from '../../../src/index/store/store.ts'
import { sqlOn } from '../../harness/sql.ts'
import { fieldsOf } from './fields.ts'

export interface ShardFile {
  readonly shard: number
  readonly file: string
  readonly isNewest: boolean
}

export interface Job {
  readonly database: string
  readonly shards: readonly ShardFile[]
}

const SLICE_ITEMS = 200

const job: Job = workerData
const d1 = sqlOn(new DatabaseSync(job.database, { readOnly: true, timeout: 10_000 }))

const read = <Result>(statement: Statement<Result>): Result =>
  statement.read({ results: [...d1.exec(statement.sql, ...statement.params)] } as D1Result<
    Record<string, unknown>
  >)

function seedShard({ shard, file, isNewest }: ShardFile): void {
  for (const ending of ['', '-wal', '-shm']) rmSync(file + ending, { force: true })
  using db = new DatabaseSync(file)
  const sql = sqlOn(db)
  const store = new Store(sql)
  const start = shard * SHARD_ITEMS
  // One transaction, so that a run that is stopped leaves no shard that looks complete.
  db.exec('pragma synchronous = off; pragma cache_size = -200000; begin')
  createShard(sql, { ...firstState(shard), cursor: read(findEntry(shard)), scanFrom: null, built: 1 })
  for (let from = start; ; ) {
    const sources = read(findInOrder(shard, from, SLICE_ITEMS))
    const last = sources.at(-1)
    if (!last) break
    const changes = sources.flatMap((source): Change[] => {
      const [item, reading] = [source.seq - start, { fields: fieldsOf(source.seq), prose: [] }]
      return [
        { item, part: 'record', content: recordContent(source) },
        { item, part: 'metadata', content: metadataContent(source, { contents: [reading], hasLoss: false }) },
      ]
    })
    // The savepoint makes the full-text index write a segment for each slice, as it does in use.
    db.exec('savepoint slice')
    store.write(changes)
    db.exec('release slice')
    while (packOnce(store.blocks, false));
    from = last.seq + 1
  }
  while (packOnce(store.blocks, !isNewest));
  db.exec('commit; pragma journal_mode = wal')
}

job.shards.forEach(seedShard)
