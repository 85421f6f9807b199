import { Problem, unavailable } from './problem.ts'
import { type Config, consistentVariables, VARIABLE_NAMES } from './shared/variables.ts'

export interface Env {
  readonly DB: D1Database
  readonly EDGE: KVNamespace
  readonly BUCKET: R2Bucket
  readonly SHARD: DurableObjectNamespace
  readonly [variable: string]: unknown
}

export type { Config }

const parsed = new WeakMap<Env, Config | Problem>()

/** The settings, or the 503 that says what is wrong with them. An empty variable counts as unset. */
export function readConfig(env: Env): Config | Problem {
  const config = parsed.get(env) ?? parse(env)
  parsed.set(env, config)
  return config
}

function parse(env: Env): Config | Problem {
  const given = VARIABLE_NAMES.map((name) => [name, String(env[name] ?? '') || undefined])
  const result = consistentVariables.safeParse(Object.fromEntries(given))
  if (result.success) return result.data
  const reasons = result.error.issues.map(({ path, message }) => `${String(path[0])}: ${message}`)
  return unavailable('misconfigured', reasons.join('; '))
}

export function requireConfig(env: Env): Config {
  const config = readConfig(env)
  if (config instanceof Problem) throw config
  return config
}
