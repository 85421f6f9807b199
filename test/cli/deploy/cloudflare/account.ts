// A Cloudflare account with room for one Worker, as its API shows it. The paths and error codes are those that
// wrangler's source uses. The uploaded code really runs, on Miniflare, with the stores that it is bound to.

import { randomUUID } from 'node:crypto'
import { cpSync } from 'node:fs'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { unstable_splitSqlQuery } from 'wrangler'
import { scratchFolder } from '../../../support/deployment.ts'

export const WORKERS_DEV = 'workers.localhost'

export class Refusal extends Error {
  constructor(status, code, message) {
    super(message)
    Object.assign(this, { status, code })
  }
}

const refuse = (status, code, message) => {
  throw new Refusal(status, code, message)
}

const bucketKey = (name, jurisdiction = 'default') => `${jurisdiction}-${name}`
const MODULE_TYPES = { 'application/javascript+module': 'ESModule', 'application/wasm': 'CompiledWasm' }
const NO_CODE = [{ type: 'ESModule', path: 'index.js', contents: 'export default {}' }]
const classesOf = (metadata) =>
  Object.keys(metadata?.exports ?? {}).filter((name) => metadata.exports[name].type === 'durable-object')

export class Account {
  state = {
    accounts: [{ id: 'a1', name: 'Lab' }],
    hasR2: true,
    databases: [],
    buckets: [],
    namespaces: [],
    worker: undefined,
  }
  #versions = new Map()
  #storage = scratchFolder()
  #running

  /** The handlers, by method and path below the account. Each gets the request and what its pattern captured. */
  routes = {
    'GET /storage/kv/namespaces': ({ query }) => {
      const size = Number(query.get('per_page'))
      return this.state.namespaces.slice((query.get('page') - 1) * size).slice(0, size)
    },
    'POST /storage/kv/namespaces': ({ json: { title } }) => {
      if (this.state.namespaces.some((each) => each.title === title))
        refuse(400, 10014, 'the title already exists')
      this.state.namespaces.push({ id: randomUUID(), title })
      return this.state.namespaces.at(-1)
    },
    'GET /d1/database': () => this.state.databases,
    'GET /d1/database/*': (_, key) => this.#database(key),
    'POST /d1/database': ({ json: { name, jurisdiction = null } }) => {
      if (this.state.databases.some((each) => each.name === name))
        refuse(400, 7502, 'the name already exists')
      this.state.databases.push({ uuid: randomUUID(), name, jurisdiction })
      return this.state.databases.at(-1)
    },
    'POST /d1/database/*/query': ({ json }, id) =>
      this.query(id, json.sql).catch((error) => refuse(400, 7500, error.message)),
    'GET /r2/buckets': () => ({ buckets: this.#buckets.map((name) => ({ name })) }),
    'GET /r2/buckets/*': ({ jurisdiction }, name) =>
      this.#buckets.includes(bucketKey(name, jurisdiction)) ? { name } : refuse(404, 10006, 'no such bucket'),
    'POST /r2/buckets': ({ json: { name }, jurisdiction }) => {
      if (this.#buckets.includes(bucketKey(name, jurisdiction)))
        refuse(409, 10004, 'the bucket already exists')
      this.#buckets.push(bucketKey(name, jurisdiction))
      return { name }
    },

    'GET /workers/subdomain': () => ({ subdomain: 'lab' }),
    'GET /workers/domains/records': ({ query }) => this.#worker(query.get('service')).domains,
    'GET /workers/services/*': (_, name) => ({
      default_environment: { script: { tag: this.#worker(name).name, last_deployed_from: 'wrangler' } },
    }),
    'GET /workers/services/*/environments/production/routes': (_, name) => this.#worker(name).routes,
    'GET /workers/workers/*': (_, name) => ({
      subdomain: { ...this.#worker(name).subdomain, url: `https://${name}.${WORKERS_DEV}` },
    }),
    'GET /workers/scripts/*/secrets': (_, name) =>
      this.#shownBindings(name).filter(({ type }) => type === 'secret_text'),
    'GET /workers/scripts/*/settings': (_, name) => ({ bindings: this.#shownBindings(name) }),
    'GET /workers/scripts/*/subdomain': (_, name) => this.#worker(name).subdomain,
    'POST /workers/scripts/*/subdomain': ({ json }, name) =>
      Object.assign(this.#worker(name).subdomain, json),
    'GET /workers/scripts/*/deployments': (_, name) => ({
      deployments: [
        { id: 'current', versions: [{ version_id: this.#worker(name).version.id, percentage: 100 }] },
      ],
    }),
    'PUT /workers/scripts/*': async ({ form }, name) => {
      if (this.state.worker && this.state.worker.name !== name)
        throw new Error('The mock holds only one Worker.')
      const version = await this.#version(form, { makesClasses: true })
      this.createWorker(name, version)
      return { id: name, tag: name, deployment_id: version.id }
    },
    'POST /workers/scripts/*/versions': async ({ form }) => {
      const version = await this.#version(form)
      this.#versions.set(version.id, version)
      return { id: version.id, resources: { script: { etag: version.id } } }
    },
    'POST /workers/scripts/*/deployments': ({ json }, name) => {
      this.#worker(name).version = this.#versions.get(json.versions[0].version_id)
      return { id: 'current' }
    },
    'PATCH /workers/scripts/*/script-settings': ({ json }, name) =>
      Object.assign(this.#worker(name).settings, json),
    'PUT /workers/scripts/*/schedules': ({ json }, name) => {
      this.#worker(name).schedules = json
      return { schedules: json }
    },
    'POST /workers/scripts/*/domains/changeset': () => ({
      added: [],
      removed: [],
      updated: [],
      conflicting: [],
    }),
    'PUT /workers/scripts/*/domains/records': ({ json }, name) => {
      this.#worker(name).domains = json.origins
      return json.origins
    },
  }

  createWorker(name, version) {
    this.state.worker = {
      name,
      subdomain: { enabled: false, previews_enabled: false },
      domains: [],
      routes: [],
      ...this.state.worker,
      settings: { observability: version.metadata?.observability },
      version: { id: randomUUID(), modules: NO_CODE, ...version },
    }
  }

  /** The deployed bindings by name, secrets and all. */
  get bindings() {
    return Object.fromEntries((this.state.worker?.version.bindings ?? []).map((each) => [each.name, each]))
  }

  async query(database, sql) {
    const db = await (await this.#runtime()).getD1Database(this.#database(database).uuid)
    return db.batch(unstable_splitSqlQuery(sql).map((statement) => db.prepare(statement)))
  }

  /** A request to the Worker, at one of the addresses that are turned on. */
  async fetch(url, init) {
    const { worker } = this.state
    const hosts = [
      worker?.subdomain.enabled && `${worker.name}.${WORKERS_DEV}`,
      ...(worker?.domains ?? []).map(({ hostname }) => hostname),
    ]
    if (!hosts.includes(new URL(url).host)) return new Response('There is nothing here yet', { status: 404 })
    return (await this.#runtime()).dispatchFetch(url, init)
  }

  /** A second account that holds the same. */
  async copy() {
    await this.stop()
    const copy = new Account()
    copy.state = structuredClone(this.state)
    cpSync(this.#storage, copy.#storage, { recursive: true })
    return copy
  }

  async stop() {
    await this.#running?.miniflare.dispose()
    this.#running = undefined
  }

  get #buckets() {
    return this.state.hasR2
      ? this.state.buckets
      : refuse(403, 10042, 'Please enable R2 through the Cloudflare Dashboard.')
  }

  #database(key) {
    return (
      this.state.databases.find(({ uuid, name }) => [uuid, name].includes(key)) ??
      refuse(404, 7404, 'no such database')
    )
  }

  #worker(name) {
    return this.state.worker?.name === name ? this.state.worker : refuse(404, 10007, 'no such Worker')
  }

  #shownBindings(name) {
    return this.#worker(name).version.bindings.map(({ text, database_id, ...rest }) => ({
      ...rest,
      id: database_id,
      text: rest.type === 'secret_text' ? undefined : text,
    }))
  }

  /** An upload keeps an old binding only if it inherits it, or keeps all of its type and has none of its name. */
  async #version(form, { makesClasses = false } = {}) {
    const metadata = JSON.parse(form.get('metadata'))
    const old = this.bindings
    const given = metadata.bindings.map((each) =>
      each.type === 'inherit'
        ? (old[each.name] ?? refuse(400, 10057, `inherit binding '${each.name}' is invalid`))
        : each,
    )
    const kept = Object.values(old).filter(
      ({ name, type }) => metadata.keep_bindings?.includes(type) && !given.some((each) => each.name === name),
    )
    const classes = classesOf(makesClasses ? metadata : this.state.worker?.version.metadata)
    for (const { type, database_id, namespace_id, bucket_name, jurisdiction, class_name } of given) {
      if (type === 'durable_object_namespace' && !classes.includes(class_name))
        refuse(400, 10061, 'no such class')
      if (type === 'd1') this.#database(database_id)
      if (type === 'r2_bucket' && !this.#buckets.includes(bucketKey(bucket_name, jurisdiction)))
        refuse(400, 10085, 'no such bucket')
      if (type === 'kv_namespace' && !this.state.namespaces.some(({ id }) => id === namespace_id))
        refuse(400, 10041, 'no such namespace')
    }
    const modules = []
    for (const [path, file] of form) {
      if (path === 'metadata' || file.type === 'application/source-map') continue
      const type = MODULE_TYPES[file.type] ?? (file.type.startsWith('text/') ? 'Text' : 'Data')
      const contents = ['ESModule', 'Text'].includes(type) ? await file.text() : await file.bytes()
      modules[path === metadata.main_module ? 'unshift' : 'push']({ type, path, contents })
    }
    return { id: randomUUID(), metadata, modules, bindings: [...given, ...kept] }
  }

  /** Runs the deployed version, with every database also bound under its id for the API's queries. */
  async #runtime() {
    const { worker, databases } = this.state
    const { metadata, modules = NO_CODE, bindings = [], id } = worker?.version ?? {}
    const key = JSON.stringify([id, databases, bindings])
    if (this.#running?.key === key) return this.#running.miniflare
    await this.stop()
    const bound = (types, value) =>
      Object.fromEntries(
        bindings.filter(({ type }) => types.includes(type)).map((each) => [each.name, value(each)]),
      )
    const options = convertV4MiniflareOptions({
      modules,
      compatibilityDate: metadata?.compatibility_date ?? '2026-01-01',
      compatibilityFlags: metadata?.compatibility_flags,
      bindings: {
        ...bound(['plain_text', 'secret_text', 'json'], ({ text, json }) => text ?? json),
        // The local runtime has no jurisdictions.
        INDEX_JURISDICTION: '',
      },
      durableObjects: bound(['durable_object_namespace'], ({ class_name }) => ({
        className: class_name,
        useSQLite: metadata.exports[class_name].storage === 'sqlite',
      })),
      d1Databases: {
        ...bound(['d1'], ({ database_id }) => database_id),
        ...Object.fromEntries(databases.map(({ uuid }) => [uuid, uuid])),
      },
      kvNamespaces: bound(['kv_namespace'], ({ namespace_id }) => namespace_id),
      r2Buckets: bound(['r2_bucket'], ({ bucket_name, jurisdiction }) =>
        bucketKey(bucket_name, jurisdiction),
      ),
      resourcePersistencePath: this.#storage,
      host: '127.0.0.1',
      cf: false,
      handleStructuredLogs: () => {},
    })
    this.#running = { key, miniflare: new Miniflare(options) }
    return this.#running.miniflare
  }
}
