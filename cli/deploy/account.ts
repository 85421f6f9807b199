// Reads what a Cloudflare account holds. Wrangler makes every change, but has no command that shows all of
// this. Any doubt is an error, since a guess could replace a secret or bind the Worker to an empty store.

import http from 'node:http'
import * as z from 'zod'
import { CommandError, messageOf, usageError } from '../errors.ts'
import { credentialHeaders } from './credentials.ts'
import type { Config } from './settings.ts'

// Cloudflare's error codes for a thing that does not exist.
const NO_WORKER = [10007, 10090]
const NO_DATABASE = [7404]
const NO_BUCKET = [10006]

const NAMESPACES_PER_PAGE = 100

const envelope = z.object({
  success: z.boolean(),
  errors: z.array(z.object({ code: z.number(), message: z.string() })).nullish(),
  result: z.unknown().optional(),
})

const jurisdiction = z
  .string()
  .nullish()
  .transform((name) => (name && name !== 'default' ? name : undefined))

const binding = z
  .object({
    name: z.string(),
    text: z.string().optional(),
    id: z.string().optional(),
    database_id: z.string().optional(),
    namespace_id: z.string().optional(),
    bucket_name: z.string().optional(),
    jurisdiction,
  })
  // Wrangler writes a database's id under one of these names, and reads it under the other.
  .transform(({ id, database_id = id, ...rest }) => ({ ...rest, database_id }))

const database = z.object({ uuid: z.string(), name: z.string(), jurisdiction })
const named = z.array(z.object({ name: z.string() })).transform((all) => all.map(({ name }) => name))

export type Database = z.infer<typeof database>

export interface Worker {
  name: string
  secrets: string[]
  bindings: Partial<Record<string, z.infer<typeof binding>>>
}

class Refusal extends CommandError {
  codes: number[] = []
}

/** Turns the refusal that says that a thing does not exist into `undefined`. */
const absentOn =
  (codes: number[]) =>
  (error: unknown): undefined => {
    if (!(error instanceof Refusal && error.codes.some((code) => codes.includes(code)))) throw error
  }

type Headers = Record<string, string>

export class Account {
  readonly id: string
  readonly #url: string
  readonly #headers: Headers

  private constructor(api: string, id: string, headers: Headers) {
    this.id = id
    this.#url = `${api}/accounts/${id}`
    this.#headers = headers
  }

  /** The account that wrangler would deploy to, if it were run in `folder`. */
  static async open(
    folder: string,
    config: Pick<Config, 'account_id' | 'compliance_region'>,
  ): Promise<Account> {
    const { env } = process
    // Wrangler goes through the proxy of the environment too. Node has had this since 24.14.
    http.setGlobalProxyFromEnv?.()
    const isFedRamp = (env.CLOUDFLARE_COMPLIANCE_REGION ?? config.compliance_region)?.startsWith('fedramp')
    const api =
      env.CLOUDFLARE_API_BASE_URL ?? `https://api${isFedRamp ? '.fed' : ''}.cloudflare.com/client/v4`
    const headers = await credentialHeaders(folder)
    const chosen = config.account_id || env.CLOUDFLARE_ACCOUNT_ID || env.CF_ACCOUNT_ID
    if (chosen) return new Account(api, chosen, headers)

    const accounts = await ask(
      'the accounts',
      `${api}/accounts`,
      { headers },
      z.array(z.object({ id: z.string() })),
    )
    if (accounts[0] && accounts.length === 1) return new Account(api, accounts[0].id, headers)
    throw usageError(
      `Your login has ${accounts.length} accounts. Set CLOUDFLARE_ACCOUNT_ID to the one to use.`,
    )
  }

  async worker(name: string): Promise<Worker | undefined> {
    const path = `/workers/scripts/${name}`
    const secrets = await this.#get("the Worker's secrets", `${path}/secrets`, named).catch(
      absentOn(NO_WORKER),
    )
    if (!secrets) return undefined
    const settings = z.object({ bindings: z.array(binding) })
    const { bindings } = await this.#get("the Worker's bindings", `${path}/settings`, settings)
    return { name, secrets, bindings: Object.fromEntries(bindings.map((each) => [each.name, each])) }
  }

  /**
   * The Worker's domains if it is served only in a zone, and not at workers.dev. The list is empty if it uses
   * routes.
   */
  async zoneOnly({ name }: Worker): Promise<{ domains: string[] } | undefined> {
    const what = "the Worker's addresses"
    const subdomain = await this.#get(
      what,
      `/workers/scripts/${name}/subdomain`,
      z.object({ enabled: z.boolean() }),
    )
    if (subdomain.enabled) return undefined
    const records = z.array(z.object({ hostname: z.string() }))
    const domains = await this.#get(
      what,
      `/workers/domains/records?service=${name}&environment=production`,
      records,
    )
    if (domains.length > 0) return { domains: domains.map(({ hostname }) => hostname) }
    // With no address at all, it is a first deployment that stopped half way.
    const routes = await this.#get(
      what,
      `/workers/services/${name}/environments/production/routes`,
      z.array(z.unknown()),
    )
    return routes.length > 0 ? { domains: [] } : undefined
  }

  database(idOrName: string): Promise<Database | undefined> {
    return this.#get('the D1 database', `/d1/database/${idOrName}`, database).catch(absentOn(NO_DATABASE))
  }

  appliedMigrations(database: Database): Promise<string[]> {
    return this.#names(database, 'd1_migrations', 'SELECT name FROM d1_migrations')
  }

  async hasUsers(database: Database): Promise<boolean> {
    return (await this.#names(database, 'users', "SELECT '' AS name FROM users LIMIT 1")).length > 0
  }

  /** Each jurisdiction has bucket names of its own. */
  async hasBucket(name: string, jurisdiction: string | undefined): Promise<boolean> {
    const headers = { ...this.#headers, ...(jurisdiction && { 'cf-r2-jurisdiction': jurisdiction }) }
    const bucket = ask('the R2 bucket', `${this.#url}/r2/buckets/${name}`, { headers }, z.object({}))
    return (await bucket.catch(absentOn(NO_BUCKET))) !== undefined
  }

  async namespaceId(title: string): Promise<string | undefined> {
    const list = z.array(z.object({ id: z.string(), title: z.string() }))
    for (let page = 1; ; page++) {
      const path = `/storage/kv/namespaces?per_page=${NAMESPACES_PER_PAGE}&page=${page}&order=title`
      const namespaces = await this.#get('the KV namespaces', path, list)
      const found = namespaces.find((namespace) => namespace.title === title)
      if (found || namespaces.length < NAMESPACES_PER_PAGE) return found?.id
    }
  }

  /** The column `name` of a query on `table`, which a database lacks before its first migration. */
  async #names({ uuid }: Database, table: string, sql: string): Promise<string[]> {
    const query = async (sql: string) => {
      const headers = { ...this.#headers, 'content-type': 'application/json' }
      const init = { method: 'POST', headers, body: JSON.stringify({ sql }) }
      const url = `${this.#url}/d1/database/${uuid}/query`
      return (await ask(`the table ${table}`, url, init, z.tuple([z.object({ results: named })])))[0].results
    }
    const tables = await query("SELECT name FROM sqlite_master WHERE type = 'table'")
    return tables.includes(table) ? query(sql) : []
  }

  #get<T>(what: string, path: string, schema: z.ZodType<T>): Promise<T> {
    return ask(what, `${this.#url}${path}`, { headers: this.#headers }, schema)
  }
}

async function ask<T>(what: string, url: string, init: RequestInit, schema: z.ZodType<T>): Promise<T> {
  const refusal = (reason: string) => new Refusal(`Cannot look at ${what}, so nothing was changed. ${reason}`)
  const response = await fetch(url, { ...init, redirect: 'error' }).catch((error: Error) => {
    // The error's own message may quote a header, and so the token.
    throw refusal(`The request to ${new URL(url).origin} failed: ${messageOf(error.cause ?? error.name)}`)
  })
  const answer = envelope.safeParse(await response.json().catch(() => undefined)).data
  const result = schema.safeParse(answer?.result)
  if (answer?.success && result.success) return result.data

  const errors = answer?.errors ?? []
  const reasons = errors.map(({ code, message }) => `${message} [code: ${code}]`).join(' ')
  const reason = `Cloudflare answered with status ${response.status}: ${reasons || 'the answer has an unknown form.'}`
  throw Object.assign(refusal(reason), { codes: errors.map(({ code }) => code) })
}
