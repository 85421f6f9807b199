import { appendFileSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeEach, describe, expect, it, vi } from 'vitest'
import { deploy } from '../../cli/deploy/deploy.ts'
import { variablesToSet } from '../../cli/deploy/settings.ts'
import { useFacility } from '../support/facility.ts'
import { runMatisse } from './support.ts'

const facility = useFacility()
let printed = ''

beforeEach(() => {
  printed = ''
  const log = vi.spyOn(console, 'log').mockImplementation((line) => {
    printed += `${line}\n`
  })
  return () => log.mockRestore()
})

/** A Cloudflare account as wrangler shows it. Its Worker's address is that of the local facility. */
class Account {
  calls = []
  secrets
  config
  /** The start of the call that fails. */
  failing
  declines = false

  wrangler = async (args, { cwd, env }) => {
    const fileAfter = (flag) => JSON.parse(readFileSync(join(cwd, args[args.indexOf(flag) + 1]), 'utf8'))
    const fail = (stderr) => ({ ok: false, stdout: '', stderr })
    const call = args.slice(0, args.indexOf('--config')).join(' ')
    this.calls.push(call)
    if (args[0] === this.failing) return fail('✘ [ERROR] Authentication error')
    if (args[0] === 'deploy') {
      const targets = this.declines ? undefined : [facility.url, 'schedule: */10 * * * *']
      appendFileSync(env.WRANGLER_OUTPUT_FILE_PATH, `${JSON.stringify({ type: 'deploy', targets })}\n`)
      this.config = fileAfter('--config')
      this.secrets = { ...this.secrets, ...(args.includes('--secrets-file') && fileAfter('--secrets-file')) }
    }
    if (!this.secrets)
      return fail(args[0] === 'd1' ? "Couldn't find a D1 DB" : '✘ [ERROR] Worker "matisse" not found.')
    const list = Object.keys(this.secrets).map((name) => ({ name, type: 'secret_text' }))
    return { ok: true, stdout: `[notice] A proxy is in use.\n${JSON.stringify(list, null, 2)}\n`, stderr: '' }
  }

  deploy(env = {}, options = {}) {
    this.calls = []
    printed = ''
    return deploy(options, env, this.wrangler)
  }
}

const LIST = 'secret list --format json'
const MIGRATE = 'd1 migrations apply DB --remote --force'

describe('matisse deploy', () => {
  it('sets up a new facility, then updates it without touching its secrets or variables', async () => {
    const account = new Account()
    await account.deploy({ PUBLIC_DIRECTORY: 'false', OIDC_CLIENT_SECRET: 'of the client' }, { name: 'lab' })
    const secrets = { ...account.secrets }

    expect(account.calls).toEqual([LIST, 'deploy --keep-vars --secrets-file secrets.json', MIGRATE])
    expect(account.config).toMatchObject({
      name: 'lab',
      vars: { PUBLIC_DIRECTORY: 'false' },
      d1_databases: [{ binding: 'DB', database_name: 'lab' }],
      r2_buckets: [{ bucket_name: 'lab' }],
    })
    expect([secrets.OIDC_CLIENT_SECRET, account.config.vars.OIDC_CLIENT_SECRET]).toEqual([
      'of the client',
      undefined,
    ])
    expect(secrets.MATISSE_SECRET).toMatch(/^[\w-]{43}$/)
    expect(printed).toContain(`only this once: ${secrets.MATISSE_ADMIN_PASSWORD}\n`)
    expect(printed).toContain(`running at ${facility.url}`)
    expect(printed).not.toContain(secrets.MATISSE_SECRET)

    await account.deploy({ MATISSE_SECRET: 'another secret, of a length that would do', SESSION_STORE: 'kv' })
    expect(account.calls).toEqual([LIST, MIGRATE, 'deploy --keep-vars'])
    expect(account.secrets).toEqual(secrets)
    expect(account.config.vars).toEqual({ SESSION_STORE: 'kv' })
    expect(printed).not.toContain('password')
  })

  it('sets what wrangler.toml has been given, unless the environment says otherwise', () => {
    const vars = { EDITED: 'file', OVERRIDDEN: 'file', CLEARED: 'file', UNTOUCHED: '' }
    const set = variablesToSet({ vars }, { OVERRIDDEN: 'env', CLEARED: '' })
    expect(set).toEqual({ EDITED: 'file', OVERRIDDEN: 'env', CLEARED: '' })
  })

  it('finishes a first deployment whose migration failed', async () => {
    const account = Object.assign(new Account(), { failing: 'd1' })
    await expect(account.deploy()).rejects.toThrow('could not migrate')
    expect(printed).toContain(account.secrets.MATISSE_ADMIN_PASSWORD)

    account.failing = undefined
    await account.deploy()
    expect(account.calls).toEqual([LIST, MIGRATE, 'deploy --keep-vars'])
  })

  it.each([
    ['the secrets cannot be listed', { failing: 'secret' }, {}, /Authentication error/],
    ['an update cannot migrate', { failing: 'd1', secrets: {} }, {}, /could not migrate/],
    ['the given secret is too short', {}, { MATISSE_SECRET: 'short' }, /at least 32/],
  ])('uploads nothing if %s', async (_case, state, env, reason) => {
    const account = Object.assign(new Account(), state)
    await expect(account.deploy(env)).rejects.toThrow(reason)
    expect(account.config).toBeUndefined()
  })

  it('does not take a declined upload for a deployment', async () => {
    await expect(Object.assign(new Account(), { declines: true }).deploy()).rejects.toThrow('not deployed')
  })

  it('reports success only once the Worker is healthy', async () => {
    await facility.sql("UPDATE d1_migrations SET name = 'x' || name")
    const deployed = new Account().deploy()
    await expect.poll(() => facility.logs.join()).toMatch(/"\/health","status":503/)
    await facility.sql('UPDATE d1_migrations SET name = substr(name, 2)')
    await deployed
    expect(printed).toContain('running at')
  })

  it('builds with the real wrangler for --dry-run, and shows the plan', async () => {
    const env = { CORS_ORIGINS: 'https://app.example.org' }
    const run = await runMatisse(['deploy', '--dry-run', '--name', 'lab', '--domain', 'lab.example.org'], {
      env,
    })

    expect(run).toMatchObject({ code: 0, stderr: '' })
    expect(run.stdout).toMatch(/env\.DB \(lab\)/)
    expect(run.stdout).toMatch(
      /Nothing was changed.*R2 bucket lab.*CORS_ORIGINS.*https:\/\/lab\.example\.org\/health/s,
    )
  })
})
