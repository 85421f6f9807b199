// Stops a plain `wrangler deploy` that would harm a live facility. It runs within wrangler's build, and
// changes nothing.

import { readdir } from 'node:fs/promises'
import { join } from 'node:path'
import { type Unstable_Config, unstable_readConfig } from 'wrangler'
import { CommandError } from '../errors.ts'
import { note } from '../output/print.ts'
import { ROOT } from '../serve/wrangler.ts'
import { Account, type Database, type Worker } from './account.ts'
import { defaultsToWorkersDev, workerName } from './settings.ts'
import { requireShards } from './shards.ts'
import { findStores, placeOf, type Stores } from './stores.ts'
import { wranglerArguments } from './wrangler-arguments.ts'

export async function guardWranglerDeploy(): Promise<void> {
  const args = wranglerArguments()
  if (!args.uploads) return
  const config = unstable_readConfig({ config: args.config, env: args.env }, { hideWarnings: true })
  requireShards(config)
  const account = await Account.open(process.cwd(), config)
  const name = workerName(args.name ?? config.name)
  const worker = await account.worker(name)
  const stores = await findStores({ account, name, worker, config })
  const applied = stores.database ? await account.appliedMigrations(stores.database) : []
  // A version that is only uploaded leaves the Worker's addresses alone.
  const setsWorkersDev = process.env.WRANGLER_COMMAND === 'deploy' && defaultsToWorkersDev(config)

  const harms = [
    ...changedStores(config, stores, worker),
    ...strayIndex(config, stores, worker),
    ...(applied.length > 0 ? await missingMigrations(applied) : []),
    ...(worker ? overwrittenSettings(config, worker) : []),
    ...(worker && setsWorkersDev && (await account.zoneOnly(worker))
      ? ['turn on workers.dev, around the rules of your zone (to keep it off, set workers_dev = false)']
      : []),
  ]
  const command = `\`npx matisse deploy${args.name ? ` --name ${args.name}` : ''}\``
  if (harms.length > 0) {
    throw new CommandError(`Wrangler alone would ${harms.join('; ')}. Nothing was changed. Run ${command}.`)
  }

  const lacking = await lacks(account, worker, applied.length > 0 ? stores.database : undefined)
  if (lacking.length > 0)
    note(`This facility still lacks ${lacking.join(', ')}. Run ${command} to finish it.`)
}

function changedStores(
  config: Unstable_Config,
  { database, bucket, strayNamespace }: Stores,
  worker?: Worker,
): string[] {
  const { DB, BUCKET } = worker?.bindings ?? {}
  const written = config.r2_buckets.find(({ binding }) => binding === 'BUCKET')?.jurisdiction
  const actual = BUCKET ? BUCKET.jurisdiction : bucket.jurisdiction
  const harms = []
  if (DB && database && DB.database_id !== database.uuid)
    harms.push(`switch the Worker to the D1 database ${database.name}`)
  if (BUCKET && BUCKET.bucket_name !== bucket.name)
    harms.push(`switch the Worker to the R2 bucket ${bucket.name}`)
  if (written !== actual)
    harms.push(`use a bucket ${placeOf(written)}, while the facility is ${placeOf(actual)}`)
  if (strayNamespace) harms.push('fail to make the KV namespace, which exists already')
  return harms
}

function strayIndex({ vars }: Unstable_Config, { jurisdiction }: Stores, worker?: Worker): string[] {
  const place = vars.INDEX_JURISDICTION ?? worker?.bindings.INDEX_JURISDICTION?.text
  return jurisdiction && place !== jurisdiction
    ? [`build the search index outside the jurisdiction ${jurisdiction}`]
    : []
}

async function missingMigrations(applied: string[]): Promise<string[]> {
  const names = await readdir(join(ROOT, 'migrations'))
  const missing = names.filter((name) => name.endsWith('.sql') && !applied.includes(name))
  return missing.map((name) => `run the new code without the migration ${name}`)
}

/** A wrangler.toml that was kept from version 0.1.0 lists every variable, with an empty value. */
function overwrittenSettings(config: Unstable_Config, worker: Worker): string[] {
  return Object.entries(config.vars).flatMap(([name, value]) => {
    if (worker.secrets.includes(name)) return `replace the secret ${name} with the value under [vars]`
    const deployed = worker.bindings[name]
    return value === '' && deployed && deployed.text !== ''
      ? `reset ${name}, which is empty under [vars]`
      : []
  })
}

async function lacks(account: Account, worker?: Worker, migrated?: Database): Promise<string[]> {
  const has = (secret: string) => worker?.secrets.includes(secret)
  const hasAdmin = has('MATISSE_ADMIN_PASSWORD') || (migrated && (await account.hasUsers(migrated)))
  return [
    ...(migrated ? [] : ['its tables']),
    ...(has('MATISSE_SECRET') ? [] : ['MATISSE_SECRET']),
    ...(hasAdmin ? [] : ['MATISSE_ADMIN_PASSWORD']),
  ]
}
