import { Api } from '../client/api.ts'
import { hasCode, hasStatus, isTransient } from '../client/errors.ts'
import { retrying } from '../client/retrying.ts'
import { CommandError, EXIT, messageOf } from '../errors.ts'
import { warn } from '../output/print.ts'
import { followIndexBuild } from '../search/index-build.ts'
import { copyProject, temporaryFolder } from '../serve/project.ts'
import { Account } from './account.ts'
import {
  type Config,
  defaultsToWorkersDev,
  readSettings,
  secretsToSet,
  variablesToSet,
  workerName,
} from './settings.ts'
import { requireShards, withIndexJurisdiction } from './shards.ts'
import { findStores } from './stores.ts'
import { Wrangler } from './wrangler.ts'

export interface DeployOptions {
  name?: string
  domain?: string
  jurisdiction?: string
  dryRun?: boolean
}

// A minute or two, in which a new host name and its certificate should come to work.
const HEALTH_ATTEMPTS = 10

const { env } = process

export async function deploy(options: DeployOptions): Promise<void> {
  // The copy of the project holds secrets. It is gone before the wait that the operator may interrupt.
  const url = await putLive(options)
  if (!url) return
  // A build job has a time limit, and would report a good deployment as failed.
  const waits = !isBuildJob()
  await followIndexBuild({
    get: (path) => new Api(url).get(path),
    advice: `The deployment is complete, and the index is built without this command.${waits ? ' It is safe to stop waiting with Ctrl-C.' : ''}`,
    waits,
  })
}

/**
 * Returns the facility's address, except in a dry run. Each step is safe to repeat, so a deployment that
 * stopped half way is finished by the next.
 */
async function putLive(options: DeployOptions): Promise<string | undefined> {
  await using project = await temporaryFolder()
  await copyProject(project.path)
  const { domain, jurisdiction } = options
  const config: Config = {
    ...readSettings(project.path, options.name),
    ...(domain && { routes: [{ pattern: domain, custom_domain: true }] }),
  }
  requireShards(config)
  if (options.dryRun) {
    const place =
      jurisdiction ?? config.d1_databases?.[0]?.jurisdiction ?? config.r2_buckets?.[0]?.jurisdiction
    const vars = withIndexJurisdiction(variablesToSet(config, []), place)
    await new Wrangler(project.path, { ...config, vars }).build()
    printPlan(config, vars, options)
    return undefined
  }

  const account = await Account.open(project.path, config)
  const name = workerName(config.name)
  const worker = await account.worker(name)
  const stores = await findStores({ account, name, worker, config, jurisdiction })
  const { database, bindings } = stores
  // Turning workers.dev on would open a way around the zone's firewall and access rules.
  const zone = worker && defaultsToWorkersDev(config) ? await account.zoneOnly(worker) : undefined

  const deployedSecrets = worker?.secrets ?? []
  // Once the facility has a user, the first admin's password is not needed, and may have been deleted on
  // purpose.
  const needsPassword =
    !deployedSecrets.includes('MATISSE_ADMIN_PASSWORD') && !(database && (await account.hasUsers(database)))
  // A password made in a build job would stay in its log.
  const withholdsPassword = needsPassword && !env.MATISSE_ADMIN_PASSWORD && isBuildJob()
  const secrets = secretsToSet(config, deployedSecrets, needsPassword && !withholdsPassword)
  const madePassword = env.MATISSE_ADMIN_PASSWORD ? undefined : secrets.MATISSE_ADMIN_PASSWORD
  for (const name of deployedSecrets) if (env[name]) warn(`${name} is set already, and keeps its value.`)

  const vars = withIndexJurisdiction(variablesToSet(config, deployedSecrets), stores.jurisdiction)
  const wrangler = new Wrangler(project.path, {
    ...config,
    ...bindings,
    ...(zone && { workers_dev: false }),
    account_id: account.id,
    name,
    vars,
  })
  // Migrate first, so that the new code never meets the old schema.
  if (database) await wrangler.migrate()
  // Shown before the upload, which may set the password and then fail.
  if (madePassword) console.log(`The password of the user admin is shown only this once: ${madePassword}`)
  const hosts = await wrangler.upload(secrets)
  // A new facility has no database until the first upload has made it.
  if (!database) await wrangler.migrate()

  const host = domain ?? hosts[0] ?? zone?.domains[0]
  const publicUrl = vars.PUBLIC_URL ?? worker?.bindings.PUBLIC_URL?.text
  const url = host ? `https://${host}` : publicUrl
  await checkHealth(url)
  if (!publicUrl && !deployedSecrets.includes('PUBLIC_URL')) {
    warn(`Plain HTTP is still served. To refuse it, deploy again with PUBLIC_URL=https://${host}.`)
  }
  if (withholdsPassword) {
    const command = `npx wrangler secret put MATISSE_ADMIN_PASSWORD --name ${name}`
    warn(`Nobody can sign in yet, since no password is made in a build job. Set one with \`${command}\`.`)
  }
  return url
}

/** Workers Builds sets both variables, and most other build services set `CI`. */
const isBuildJob = (): boolean =>
  [env.CI, env.WORKERS_CI].some((value) => value && !/^(false|0)$/i.test(value))

async function checkHealth(url: string | undefined): Promise<void> {
  if (!url) throw new CommandError('Deployed, but at no known address. Give --domain, or set PUBLIC_URL.')
  // A new workers.dev name is 404 at first. A wrong setting will not mend itself.
  const when = (error: unknown) =>
    hasStatus(error, 404) || (isTransient(error) && !hasCode(error, 'misconfigured'))
  try {
    await retrying(() => new Api(url).get('/health'), { attempts: HEALTH_ATTEMPTS, when })
  } catch (error) {
    throw new CommandError(`Deployed, but ${url}/health fails: ${messageOf(error)}`, EXIT.unavailable)
  }
  console.log(`Matisse is running at ${url}\nTry: matisse login ${url} --user admin`)
}

function printPlan(
  config: Config,
  vars: Record<string, string>,
  { domain, jurisdiction }: DeployOptions,
): void {
  const place = jurisdiction ? ` in the jurisdiction ${jurisdiction}` : ''
  const stores = [
    ...(config.d1_databases ?? []).map(({ database_name }) => `the D1 database ${database_name}${place}`),
    ...(config.r2_buckets ?? []).map(({ bucket_name }) => `the R2 bucket ${bucket_name}${place}`),
    ...(config.kv_namespaces ?? []).map(({ binding }) => `the KV namespace for ${binding}`),
  ]
  const changed = Object.keys(vars)
  const indexPlace = vars.INDEX_JURISDICTION ? ` in the jurisdiction ${vars.INDEX_JURISDICTION}` : ''
  console.log(`Nothing was changed. A deployment would:
- make, where missing, ${stores.join(', ')}
- set, where missing, the secrets ${Object.keys(secretsToSet(config, [], true)).join(', ')}
- set ${changed.join(', ') || 'no variable'}, and keep any others that are deployed
- apply the new migrations
- upload the Worker ${config.name}, with the Durable Objects of its search index${indexPlace}
- check https://${domain ?? `${config.name}.YOUR-SUBDOMAIN.workers.dev`}/health
- wait for the search index, if it has to be built`)
}
