import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { DatabaseSync } from 'node:sqlite'
import { describe, expect, it } from 'vitest'
import { Command } from '../../support/command.ts'
import { scratchFolder } from '../../support/deployment.ts'

const LISTENING = /listening on (http:\S+),[^\n]*\nTry: .*\n/
const PASSWORD = /only this once: (\S+)/

const start = (state, env = {}, ...flags) =>
  new Command('start', ['--port', '0', '--state', state, ...flags], env)

async function signIn(url, password) {
  const headers = { authorization: `Basic ${btoa(`admin:${password}`)}` }
  return (await fetch(`${url}/users/me`, { headers })).status
}

function filesHolding(folder, text) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((path) => readFileSync(path).includes(text))
}

describe('npm start', () => {
  it('sets up a new state folder, shows the password once, and keeps the state', async () => {
    const state = join(scratchFolder(), 'new')
    const first = start(state)
    const url = await first.printed(LISTENING)
    const password = await first.printed(PASSWORD)
    const secret = readFileSync(join(state, 'secret'), 'utf8').trim()

    expect(first.stdout).toContain(`curl -u admin ${url}/users/me`)
    expect(await signIn(url, password)).toBe(200)
    expect(statSync(state).mode & 0o777).toBe(0o700)
    expect(statSync(join(state, 'secret')).mode & 0o777).toBe(0o600)
    expect(await first.stop('SIGINT')).toBe(0)
    expect(first.stdout.split(password)).toHaveLength(2)
    expect(first.stdout).not.toContain(secret)
    expect(first.stdout).not.toMatch(/search index|"\/data"/)
    expect(first.stderr).toBe('')
    expect(filesHolding(state, password)).toEqual([])

    const second = start(state)
    expect(await signIn(await second.printed(LISTENING), password)).toBe(200)
    expect(await second.stop('SIGTERM')).toBe(0)
    expect(second.stdout).not.toMatch(PASSWORD)
    expect(readFileSync(join(state, 'secret'), 'utf8').trim()).toBe(secret)
  })

  it('takes the password, the secret and variables from the environment', async () => {
    const state = scratchFolder()
    const env = {
      MATISSE_ADMIN_PASSWORD: 'chosen by the operator',
      MATISSE_SECRET: 'a secret of the operator, long enough to be accepted',
      PUBLIC_URL: 'https://lab.example.org',
      INDEX_JURISDICTION: 'eu',
    }
    const server = start(state, env)
    const url = await server.printed(LISTENING)

    expect(await signIn(url, env.MATISSE_ADMIN_PASSWORD)).toBe(200)
    expect(await (await fetch(url)).text()).toContain(env.PUBLIC_URL)
    const headers = { authorization: `Basic ${btoa(`admin:${env.MATISSE_ADMIN_PASSWORD}`)}` }
    const body = new FormData()
    body.set('data', new File(['bytes'], 'scan.tif'))
    await fetch(`${url}/data`, { method: 'POST', headers, body })
    expect(await (await fetch(`${url}/data?count=true`, { headers })).json()).toMatchObject({ total: 1 })
    expect(await server.stop()).toBe(0)
    expect(server.stdout).not.toContain(env.MATISSE_ADMIN_PASSWORD)
    expect(readdirSync(state)).not.toContain('secret')
  })

  it('exposes neither the routes nor the headers that Miniflare has for debugging', async () => {
    const server = start(scratchFolder())
    const url = await server.printed(LISTENING)
    const root = await fetch(url, { headers: { 'mf-original-url': 'http://other.example.org/' } })

    expect(await root.text()).toContain(url)
    expect((await fetch(`${url}/cdn-cgi/local/scheduled`)).status).toBe(404)
    expect(await server.stop()).toBe(0)
  })

  it('sweeps as it starts', async () => {
    const state = scratchFolder()
    const first = start(state)
    await first.printed(LISTENING)
    await first.stop()
    const [file] = filesHolding(join(state, 'v3/d1'), 'd1_migrations').filter(
      (path) => !path.endsWith('-shm'),
    )
    const sql = (text) => {
      using db = new DatabaseSync(file.replace(/-wal$/, ''))
      return db.prepare(text).all()
    }
    expect(sql('UPDATE audit SET at = 0 RETURNING 1')).not.toEqual([])

    const second = start(state, { AUDIT_KEEP_DAYS: '1' })
    await second.printed(LISTENING)
    await expect.poll(() => sql('SELECT 1 FROM audit WHERE at = 0')).toEqual([])
    expect(await second.stop()).toBe(0)
  })

  it('refuses a state folder or a port in use, but not the state of a killed server', async () => {
    const state = scratchFolder()
    const holder = start(state)
    const { port } = new URL(await holder.printed(LISTENING))

    const sameState = start(state)
    const samePort = start(scratchFolder(), {}, '--port', port)
    expect(await Promise.all([sameState.exited, samePort.exited])).toEqual([1, 1])
    expect(sameState.stderr).toMatch(/^matisse: Another server is using .*\n$/)
    expect(samePort.stderr).toBe(`matisse: Port ${port} is in use. Choose another with --port.\n`)

    await holder.kill()
    const url = await start(state).printed(LISTENING)
    expect(await signIn(url, await holder.printed(PASSWORD))).toBe(200)
  })

  it('takes its workerd with it when it alone is killed', async () => {
    const state = scratchFolder()
    const killed = start(state)
    await killed.printed(LISTENING)
    expect(killed.processes().join()).toContain('workerd')

    await killed.stop('SIGKILL')
    await expect.poll(() => killed.processes()).toEqual([])
    const url = await start(state).printed(LISTENING)
    expect(await signIn(url, await killed.printed(PASSWORD))).toBe(200)
  })

  it.each([
    [['--port', 'http'], /--port.* from 0 to 65535/],
    [['--host', ''], /--host.* cannot be empty/],
    [['--prot', '80'], /unknown option '--prot'/],
  ])('refuses %j in one line', async (flags, reason) => {
    const command = start(scratchFolder(), {}, ...flags)
    expect(await command.exited).toBe(2)
    expect(command.stderr.trimEnd().split('\n')).toEqual([expect.stringMatching(reason)])
  })

  it('stops with the reason when a variable is invalid', async () => {
    const command = start(scratchFolder(), { MAX_PUT_BYTES: 'plenty' })
    expect(await command.exited).toBe(1)
    expect(command.stderr).toMatch(/^matisse: .*MAX_PUT_BYTES.*$/m)
    expect(command.stdout).not.toMatch(PASSWORD)
  })
})
