// Works out the name, variables and secrets to deploy, from wrangler.toml and the environment.

import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import { experimental_readRawConfig, type Unstable_RawConfig } from 'wrangler'
import { MIN_SECRET_CHARS, VARIABLE_NAMES } from '../../src/shared/variables.ts'
import { usageError } from '../errors.ts'

export type Config = Unstable_RawConfig
type Values = Record<string, string>

// What the Worker accepts. A secret is never replaced, so a bad one must not be set.
const MIN_CHARS = { MATISSE_SECRET: MIN_SECRET_CHARS, MATISSE_ADMIN_PASSWORD: 8 }

const { env } = process

const isSecret = (name: string): boolean => /_(SECRET|PASSWORD)$/.test(name)

const namesOf = (config: Config): string[] => [
  ...new Set([...VARIABLE_NAMES, ...Object.keys(config.vars ?? {})]),
]

/** The project's wrangler.toml, with `name` for the Worker, the database and the bucket. */
export function readSettings(project: string, name?: string): Config {
  const config = experimental_readRawConfig({ config: join(project, 'wrangler.toml') }).rawConfig
  if (name === undefined) return config
  return {
    ...config,
    name,
    d1_databases: config.d1_databases?.map((database) => ({ ...database, database_name: name })),
    r2_buckets: config.r2_buckets?.map((bucket) => ({ ...bucket, bucket_name: name })),
  }
}

/** In Workers Builds, wrangler uploads to the Worker that the build belongs to, whatever name it is given. */
export function workerName(configured: string | undefined): string {
  const name = env.WRANGLER_CI_OVERRIDE_NAME ?? configured
  if (!name) throw usageError('wrangler.toml gives the Worker no name.')
  return name
}

/** Whether wrangler would serve the Worker at workers.dev only because the configuration does not say. */
export function defaultsToWorkersDev(config: Pick<Config, 'workers_dev' | 'route' | 'routes'>): boolean {
  return config.workers_dev === undefined && !config.route && !config.routes?.length
}

/** Only what the environment or the file gives, so that an update cannot undo a setting by leaving it out. */
export function variablesToSet(config: Config, deployedSecrets: string[]): Values {
  const written = config.vars ?? {}
  const plain = namesOf(config).filter((name) => !isSecret(name) && !deployedSecrets.includes(name))
  const values = plain.map((name) => [name, env[name] ?? (written[name] === '' ? undefined : written[name])])
  return Object.fromEntries(values.filter(([, value]) => value !== undefined))
}

/** The secrets that the deployment lacks: those in the environment, and new ones where it needs them. */
export function secretsToSet(config: Config, deployedSecrets: string[], needsPassword: boolean): Values {
  const wanted = {
    ...Object.fromEntries(
      namesOf(config)
        .filter(isSecret)
        .map((name) => [name, env[name]]),
    ),
    MATISSE_SECRET: env.MATISSE_SECRET || randomBytes(32).toString('base64url'),
    MATISSE_ADMIN_PASSWORD: needsPassword && (env.MATISSE_ADMIN_PASSWORD || randomBytes(16).toString('hex')),
  }
  const secrets: Values = {}
  for (const [name, value] of Object.entries(wanted))
    if (value && !deployedSecrets.includes(name)) secrets[name] = value
  for (const [name, min] of Object.entries(MIN_CHARS)) {
    if ((secrets[name]?.length ?? min) < min)
      throw usageError(`${name} must have at least ${min} characters.`)
  }
  return secrets
}
