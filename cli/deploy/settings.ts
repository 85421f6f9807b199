import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import { experimental_readRawConfig, type Unstable_RawConfig } from 'wrangler'
import { VARIABLE_NAMES } from '../../src/shared/variables.ts'
import { usageError } from '../errors.ts'
import type { Env } from './wrangler.ts'

export type Config = Unstable_RawConfig
type Values = Record<string, string>

// What the Worker accepts. A secret is never replaced, so a bad one must not be set.
const MIN_CHARS = { MATISSE_SECRET: 32, MATISSE_ADMIN_PASSWORD: 8 }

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

/** Only what the environment or the file gives, so that an update cannot undo a setting by leaving it out. */
export function variablesToSet(config: Config, env: Env): Values {
  const written = config.vars ?? {}
  const plain = namesOf(config).filter((name) => !isSecret(name))
  const values = plain.map((name) => [name, env[name] ?? (written[name] === '' ? undefined : written[name])])
  return Object.fromEntries(values.filter(([, value]) => value !== undefined))
}

/** The secrets that the deployment lacks: those in the environment, and new ones where it needs them. */
export function secretsToSet(config: Config, env: Env, existing: string[]): Values {
  const wanted: Env = { MATISSE_SECRET: env.MATISSE_SECRET || randomBytes(32).toString('base64url') }
  // Once the facility has run, its first password is of no use, and its operator may have deleted it.
  if (!existing.includes('MATISSE_SECRET')) {
    wanted.MATISSE_ADMIN_PASSWORD = env.MATISSE_ADMIN_PASSWORD || randomBytes(16).toString('hex')
  }
  for (const name of namesOf(config).filter(isSecret)) {
    if (name !== 'MATISSE_ADMIN_PASSWORD') wanted[name] ??= env[name]
  }

  const secrets: Values = {}
  for (const [name, value] of Object.entries(wanted))
    if (value && !existing.includes(name)) secrets[name] = value
  for (const [name, min] of Object.entries(MIN_CHARS)) {
    if ((secrets[name]?.length ?? min) < min)
      throw usageError(`${name} must have at least ${min} characters.`)
  }
  return secrets
}
