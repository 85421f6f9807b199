// Serves an account's API on loopback, and runs the real `matisse` and the real wrangler against it.
// The same server is their proxy, so a request for any other host ends here too, and fails the test.

import { execFile, execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import http from 'node:http'
import https from 'node:https'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { stripVTControlCharacters } from 'node:util'
import { expect, onTestFinished } from 'vitest'
import { copyProject } from '../../../../cli/serve/project.ts'
import { OFFLINE } from '../../../../cli/serve/wrangler.ts'
import { scratchFolder } from '../../../support/deployment.ts'
import { Account, Refusal, WORKERS_DEV } from './account.ts'

export const TOKEN = 'a-made-up-token'
export const DOMAIN = 'matisse.lab.localhost'
export const ORIGIN = `https://matisse.${WORKERS_DEV}`

export interface Call {
  /** Such as `POST /d1/database/*`. */
  route: string
  writes: boolean
}

let certificate: string | undefined

/** One file with the key and the certificate for the Worker's host names. */
function certificateFile(): string {
  if (certificate) return certificate
  const file = join(scratchFolder(), 'certificate.pem')
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -subj /CN=mock -addext'
  const names = `subjectAltName=DNS:*.${WORKERS_DEV},DNS:${DOMAIN}`
  writeFileSync(file, execFileSync('openssl', [...request.split(' '), names], { stdio: 'pipe' }))
  certificate = file
  return file
}

export class MockCloudflare {
  readonly account: Account
  /** A copy of the package, which a test may edit. */
  readonly project = scratchFolder()
  readonly home = scratchFolder()
  /** The calls of the last command. */
  calls: Call[] = []
  /** What every command has printed. */
  printed = ''
  /** Picks the calls that fail: `refused` ones have no effect, and `lost` ones take effect all the same. */
  fault: (call: Call) => 'refused' | 'lost' | undefined | false = () => undefined
  /** How many requests get the 404 of a host name that is not ready yet. */
  notFoundAtFirst = 0
  /** How much of the index is built at each of the next searches, which get 503. */
  building: number[] = []
  #url = ''
  readonly #surprises: string[] = []

  private constructor(account: Account) {
    this.account = account
  }

  /** Lasts until the end of the test. */
  static async start(account = new Account()) {
    const mock = new MockCloudflare(account)
    await copyProject(mock.project)
    const pem = readFileSync(certificateFile())
    const edge = https.createServer({ key: pem, cert: pem }, async (request, response) => {
      if (mock.notFoundAtFirst > 0) {
        mock.notFoundAtFirst--
        return response.writeHead(404, { connection: 'close' }).end()
      }
      const percent = request.url.startsWith('/data?') ? mock.building.shift() : undefined
      if (percent !== undefined) {
        const problem = JSON.stringify({ code: 'index_building', percent })
        return response.writeHead(503, { connection: 'close' }).end(problem)
      }
      const answer = await account.fetch(`https://${request.headers.host}${request.url}`)
      response.writeHead(answer.status, { connection: 'close' }).end(await answer.text())
    })
    const server = http.createServer((request, response) => mock.#answer(request, response))
    server.on('connect', ({ url }, socket) => {
      socket.on('error', () => {})
      if (!url.endsWith('.localhost:443')) {
        mock.#surprises.push(`CONNECT ${url}`)
        return socket.destroy()
      }
      socket.write('HTTP/1.1 200 OK\r\n\r\n')
      edge.emit('connection', socket)
    })
    await once(server.listen(0, '127.0.0.1'), 'listening')
    mock.#url = `http://127.0.0.1:${server.address().port}`
    onTestFinished(async () => {
      server.close().closeAllConnections()
      await account.stop()
      expect(mock.#surprises).toEqual([])
    })
    return mock
  }

  deploy(args: string[] = [], env = {}) {
    return this.#run(['bin/matisse.js', 'deploy', ...args], env)
  }

  wrangler(args: string[], env = {}) {
    return this.#run(['node_modules/wrangler/bin/wrangler.js', ...args], env)
  }

  /** Leaves in the temporary home what `wrangler login` would. */
  logIn() {
    const folder = join(this.home, '.wrangler/config')
    mkdirSync(folder, { recursive: true })
    writeFileSync(
      join(folder, 'default.toml'),
      `oauth_token = "${TOKEN}"\nexpiration_time = "2999-01-01T00:00:00Z"`,
    )
  }

  editSettings(from: string, to: string) {
    const file = join(this.project, 'wrangler.toml')
    expect(readFileSync(file, 'utf8')).toContain(from)
    writeFileSync(file, readFileSync(file, 'utf8').replace(from, to))
  }

  /** Makes the project a later version, which needs the table `later`. */
  addMigration() {
    writeFileSync(join(this.project, 'migrations/9999_later.sql'), 'CREATE TABLE later (id integer);')
  }

  /** The password that counts: the last one printed. */
  get password() {
    return [...this.printed.matchAll(/only this once: (\S+)/g)].at(-1)?.[1]
  }

  get writes() {
    return this.calls.filter(({ writes }) => writes).map(({ route }) => route)
  }

  async #run(args: string[], given) {
    this.calls = []
    const env = {
      ...OFFLINE,
      PATH: process.env.PATH,
      HOME: this.home,
      CLOUDFLARE_API_BASE_URL: `${this.#url}/client/v4`,
      CLOUDFLARE_API_TOKEN: TOKEN,
      HTTP_PROXY: this.#url,
      HTTPS_PROXY: this.#url,
      NO_PROXY: '127.0.0.1',
      NODE_EXTRA_CA_CERTS: certificateFile(),
      ...given,
    }
    const run = await new Promise((resolve) => {
      const child = execFile(process.execPath, args, { cwd: this.project, env }, (_, stdout, stderr) =>
        resolve({ code: child.exitCode, output: stripVTControlCharacters(stdout + stderr) }),
      )
      child.stdin.end()
      onTestFinished(() => void child.kill())
    })
    this.printed += run.output
    return run
  }

  async #answer(request, response) {
    let [status, body] = [200, {}]
    try {
      body = { success: true, errors: [], result: await this.#handle(request) }
    } catch (error) {
      if (!(error instanceof Refusal)) this.#surprises.push(error.stack)
      status = error.status ?? 400
      body = { success: false, errors: [{ code: error.code ?? 0, message: error.message }], result: null }
    }
    response
      .writeHead(status, { 'content-type': 'application/json' })
      .end(JSON.stringify({ messages: [], ...body }))
  }

  async #handle(request) {
    const { method, headers } = request
    const bytes = await buffer(request)
    if (headers.authorization !== `Bearer ${TOKEN}`) throw new Refusal(401, 10000, 'Authentication error')
    const url = new URL(request.url, this.#url)
    const line = `${method} ${url.pathname.replace(/^\/client\/v4(\/accounts\/a1)?/, '')}`
    const routes = {
      ...this.account.routes,
      'GET /accounts': () => this.account.state.accounts,
      'GET /memberships': () => this.account.state.accounts.map((account) => ({ account })),
    }
    const match = (route) => new RegExp(`^${route.replaceAll('*', '([^/]+)')}$`).exec(line)
    const route = Object.keys(routes).find(match)
    if (!route) throw new Error(`The mock lacks ${line}`)

    const type = headers['content-type'] ?? ''
    const form =
      type.startsWith('multipart/') &&
      (await new Response(bytes, { headers: { 'content-type': type } }).formData())
    const json = !form && bytes.length > 0 ? JSON.parse(bytes) : undefined
    const reads =
      method === 'GET' ||
      route.endsWith('/changeset') ||
      /^\s*(SELECT|CREATE TABLE IF NOT EXISTS "?d1_migrations)/.test(json?.sql)
    const call = { route, writes: !reads }
    this.calls.push(call)
    const fault = this.fault(call)
    const given = { form, json, query: url.searchParams, jurisdiction: headers['cf-r2-jurisdiction'] }
    const result = fault === 'refused' || (await routes[route](given, match(route)[1]))
    // Wrangler would repeat some calls itself after a 5xx, and the deployment would not fail.
    if (fault) throw new Refusal(400, 10013, 'A planned fault')
    return result
  }
}
