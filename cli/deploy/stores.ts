// Finds a facility's D1 database, R2 bucket and KV namespace. Wrangler creates a new store wherever it finds
// none, and it overlooks both a bucket in a jurisdiction that it was not told about and a namespace that no
// Worker is bound to.

import { usageError } from '../errors.ts'
import type { Account, Database, Worker } from './account.ts'
import type { Config } from './settings.ts'

type Bindings = Pick<Config, 'd1_databases' | 'r2_buckets' | 'kv_namespaces'>

export interface Stores {
  /** Absent until the first upload has made it. */
  database: Database | undefined
  bucket: { name: string; jurisdiction: string | undefined }
  /** Where the facility's data must stay. */
  jurisdiction: string | undefined
  /** The id of a namespace that a failed deployment or a deleted Worker has left behind. */
  strayNamespace: string | undefined
  /** The configuration's bindings, completed so that wrangler finds what exists. */
  bindings: Bindings
}

interface Search {
  account: Account
  /** The Worker's name. */
  name: string
  worker: Worker | undefined
  config: Bindings
  /** What `--jurisdiction` asks for. */
  jurisdiction?: string
}

export const placeOf = (jurisdiction: string | undefined): string =>
  jurisdiction ? `in the jurisdiction ${jurisdiction}` : 'in no jurisdiction'

/** Throws where a deployment would leave a facility with a new, empty store in place of its own. */
export async function findStores(search: Search): Promise<Stores> {
  const { account, name, worker, config } = search
  const d1 = requireBinding(config.d1_databases, 'DB')
  const r2 = requireBinding(config.r2_buckets, 'BUCKET')
  const kv = requireBinding(config.kv_namespaces, 'EDGE')

  // Where the configuration names no store, wrangler keeps the bound one, or names a new one after the
  // Worker.
  const databaseKey = d1.database_id || d1.database_name || worker?.bindings.DB?.database_id || `${name}-db`
  const database = await account.database(databaseKey)
  if (d1.database_id && !database)
    throw usageError(`This account has no D1 database with the id ${d1.database_id}.`)
  if (database)
    requireJurisdiction(
      `The D1 database ${database.name}`,
      database.jurisdiction,
      search.jurisdiction ?? d1.jurisdiction,
    )
  else await refuseNewDatabase(search)
  const jurisdiction = database?.jurisdiction ?? search.jurisdiction ?? d1.jurisdiction

  const bucketName = r2.bucket_name || worker?.bindings.BUCKET?.bucket_name || `${name}-bucket`
  const bound = worker?.bindings.BUCKET?.bucket_name === bucketName ? worker.bindings.BUCKET : undefined
  const bucket = {
    name: bucketName,
    jurisdiction: r2.jurisdiction ?? (bound ? bound.jurisdiction : jurisdiction),
  }
  requireJurisdiction(`The R2 bucket ${bucketName}`, bucket.jurisdiction, search.jurisdiction)
  if (!bound || bound.jurisdiction !== bucket.jurisdiction) await refuseNewBucket(search, bucket, database)

  const knownId = kv.id || worker?.bindings.EDGE?.namespace_id
  const strayNamespace = knownId ? undefined : await account.namespaceId(`${name}-edge`)
  const bindings = {
    d1_databases: amend(config.d1_databases, d1, { database_id: database?.uuid, jurisdiction }),
    r2_buckets: amend(config.r2_buckets, r2, { bucket_name: bucket.name, jurisdiction: bucket.jurisdiction }),
    kv_namespaces: amend(config.kv_namespaces, kv, { id: knownId || strayNamespace }),
  }
  return { database, bucket, jurisdiction: jurisdiction ?? bucket.jurisdiction, strayNamespace, bindings }
}

async function refuseNewDatabase({ account, worker }: Search): Promise<void> {
  const boundId = worker?.bindings.DB?.database_id
  const bound = boundId && (await account.database(boundId))
  if (!bound) return
  throw usageError(
    `The Worker ${worker.name} uses the D1 database ${bound.name}, and would get a new, empty one in its place. ` +
      `Correct database_name in wrangler.toml, or run \`matisse deploy --name ${worker.name}\`.`,
  )
}

async function refuseNewBucket(
  { account, worker }: Search,
  { name, jurisdiction }: Stores['bucket'],
  database: Database | undefined,
): Promise<void> {
  // This is asked for a new facility too, so that an account without R2 fails before anything is created.
  if (await account.hasBucket(name, jurisdiction)) return
  if (!database || !(await account.hasUsers(database))) return
  const bound = worker?.bindings.BUCKET
  throw usageError(
    `The facility is in use, but there is no R2 bucket ${name} ${placeOf(jurisdiction)}. ` +
      (bound ? `Its files are in ${bound.bucket_name}, ${placeOf(bound.jurisdiction)}. ` : '') +
      'Correct bucket_name or jurisdiction in wrangler.toml, or make the bucket yourself if an empty one is what you want.',
  )
}

function requireJurisdiction(store: string, actual: string | undefined, wanted: string | undefined): void {
  if (!wanted || wanted === actual) return
  throw usageError(
    `${store} is ${placeOf(actual)}, and cannot move to ${wanted}. ` +
      'To move a facility, deploy a new one with another --name, and restore a backup into it.',
  )
}

function requireBinding<T extends { binding: string }>(all: T[] | undefined, name: string): T {
  const found = all?.find(({ binding }) => binding === name)
  if (!found) throw usageError(`wrangler.toml lacks the binding ${name}.`)
  return found
}

const amend = <T>(all: T[] | undefined, one: T, change: Partial<T>): T[] | undefined =>
  all?.map((each) => (each === one ? { ...each, ...change } : each))
