import { Api } from '../client/api.ts'
import { hasCode, hasStatus, isTransient } from '../client/errors.ts'
import { retrying } from '../client/retrying.ts'
import { CommandError, EXIT, messageOf } from '../errors.ts'
import { warn } from '../output/print.ts'
import { copyProject, temporaryFolder } from '../serve/project.ts'
import { Cloudflare } from './cloudflare.ts'
import { type Config, readSettings, secretsToSet, variablesToSet } from './settings.ts'
import { type Env, runWrangler, type Wrangler } from './wrangler.ts'

export interface DeployOptions {
  name?: string
  domain?: string
  dryRun?: boolean
}

// A minute or two, in which a new host name and its certificate should come to work.
const HEALTH_ATTEMPTS = 10

/** Each step is safe to repeat, so a deployment that stopped half way is finished by the next. */
export async function deploy(
  options: DeployOptions,
  env: Env,
  wrangler: Wrangler = runWrangler,
): Promise<void> {
  await using project = await temporaryFolder()
  await copyProject(project.path)
  const { domain } = options
  const config: Config = {
    ...readSettings(project.path, options.name),
    ...(domain && { routes: [{ pattern: domain, custom_domain: true }] }),
  }
  const cloudflare = new Cloudflare(wrangler, project.path, env)
  await cloudflare.configure({ ...config, vars: variablesToSet(config, env) })
  if (options.dryRun) {
    await cloudflare.build()
    return printPlan(config, env, domain)
  }

  const existing = await cloudflare.secretNames()
  const secrets = secretsToSet(config, env, existing ?? [])
  for (const name of existing ?? []) if (env[name]) warn(`${name} is set already, and keeps its value.`)
  // First, so that the new code never meets the old schema.
  if (existing) await cloudflare.migrate()
  if (secrets.MATISSE_ADMIN_PASSWORD && !env.MATISSE_ADMIN_PASSWORD) {
    // Before the upload, which may set it and still fail.
    console.log(`The password of the user admin is shown only this once: ${secrets.MATISSE_ADMIN_PASSWORD}`)
  }
  const targets = await cloudflare.upload(secrets)
  // It is the first upload that makes the database.
  if (!existing) await cloudflare.migrate()

  const url = domain ? `https://${domain}` : targets.find((target) => /^https?:\/\//.test(target))
  await checkHealth(url ?? env.PUBLIC_URL)
}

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

function printPlan(config: Config, env: Env, domain = `${config.name}.YOUR-SUBDOMAIN.workers.dev`): void {
  const stores = [
    ...(config.d1_databases ?? []).map(({ database_name }) => `the D1 database ${database_name}`),
    ...(config.r2_buckets ?? []).map(({ bucket_name }) => `the R2 bucket ${bucket_name}`),
    ...(config.kv_namespaces ?? []).map(({ binding }) => `the KV namespace for ${binding}`),
  ]
  const changed = Object.keys(variablesToSet(config, env))
  console.log(`Nothing was changed. A deployment would:
- make, where missing, ${stores.join(', ')}
- set, where missing, the secrets ${Object.keys(secretsToSet(config, env, [])).join(', ')}
- set ${changed.join(', ') || 'no variable'}, and keep any others that are deployed
- apply the new migrations
- upload the Worker ${config.name}
- check https://${domain}/health`)
}
