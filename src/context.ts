import { type Config, type Env, requireConfig } from './config.ts'
import { Database } from './db/database.ts'
import type { Memory } from './memory.ts'
import { Bucket } from './storage/bucket.ts'
import { EdgeCopies } from './storage/edge.ts'
import { Shards } from './storage/shards.ts'

/** What the services work with during one invocation. */
export interface Context {
  readonly config: Config
  readonly db: Database
  readonly bucket: Bucket
  readonly edge: EdgeCopies
  readonly shards: Shards
  readonly memory: Memory
  /** The client's network address; null for the schedule. */
  readonly address: string | null
  /** Lets work go on after the response. It may never finish, and its failure is only logged. */
  readonly later: (work: Promise<unknown>) => void
}

export function createContext(
  env: Env,
  address: string | null,
  later: Context['later'],
  memory: Memory,
): Context {
  const config = requireConfig(env)
  const stores = {
    db: new Database(env.DB),
    bucket: new Bucket(env.BUCKET),
    edge: new EdgeCopies(env.EDGE, later),
    shards: new Shards(env.SHARD, config.INDEX_JURISDICTION, later),
  }
  return { config, ...stores, address, later, memory }
}
