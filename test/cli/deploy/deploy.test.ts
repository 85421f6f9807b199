import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parseEnv } from 'node:util'
import { describe, expect, it } from 'vitest'
import manifest from '../../../package.json' with { type: 'json' }
import { SUBREQUESTS } from '../../../src/storage/budgets.ts'
import {
  asAdmin,
  expectFinished,
  expectSuccess,
  hasLaterTable,
  liveFacility,
  removeShards,
  SETTINGS,
  storeCounts,
} from './cloudflare/facility.ts'
import { DOMAIN, MockCloudflare, ORIGIN, TOKEN } from './cloudflare/mock.ts'

// This only catches a hang. A test runs wrangler many times.
const SLOW = { timeout: 600_000 }
const IN_EU = [['--jurisdiction', 'eu', '--domain', DOMAIN], `https://${DOMAIN}`]

function expectRefusal(mock, { code, output }, reason) {
  expect(output).toMatch(reason)
  expect(code).not.toBe(0)
  expect(mock.writes).toEqual([])
}

const dropBinding = (mock) =>
  mock.editSettings('[[durable_objects.bindings]]\nname = "SHARD"\nclass_name = "Shard"', '')

function expectLimitsAndRedaction({ account: { state } }) {
  expect(state.worker.version.metadata.limits).toEqual({ cpu_ms: 300_000, subrequests: SUBREQUESTS })
  expect(state.worker.settings.observability).toEqual({
    redact_query_string: true,
    logs: { enabled: true, invocation_logs: false },
  })
}

describe('a first matisse deploy', SLOW, () => {
  it('sets up a facility on which the printed password works, and leaves no other secret in a log', async () => {
    const mock = await MockCloudflare.start()
    mock.editSettings(
      '[vars]',
      '[vars]\nOIDC_NAME = "file"\nAUDIT_KEEP_DAYS = 9\nSESSION_STORE = "kv"\nCORS_ORIGINS = ""',
    )
    const origin = ORIGIN.replace('matisse', 'lab')
    mock.logIn()
    mock.notFoundAtFirst = 1
    const run = await mock.deploy(['--name', 'lab'], {
      ...SETTINGS,
      SESSION_STORE: 'd1',
      CLOUDFLARE_API_TOKEN: undefined,
    })

    expectSuccess(run)
    expect(run.output).toContain(`running at ${origin}`)
    expect(run.output).toContain(`deploy again with PUBLIC_URL=${origin}`)
    expect(mock.notFoundAtFirst).toBe(0)
    await expectFinished(mock, origin)
    expectLimitsAndRedaction(mock)
    const { bindings, state } = mock.account
    expect(state).toMatchObject({ databases: [{ name: 'lab' }], buckets: ['default-lab'] })
    expect(state.worker.subdomain).toEqual({ enabled: true, previews_enabled: false })
    expect(bindings).toMatchObject({
      OIDC_NAME: { text: 'file' },
      AUDIT_KEEP_DAYS: { json: 9 },
      SESSION_STORE: { text: 'd1' },
      PUBLIC_DIRECTORY: { type: 'plain_text', text: 'false' },
      OIDC_CLIENT_SECRET: { type: 'secret_text', text: SETTINGS.OIDC_CLIENT_SECRET },
    })
    expect(bindings).not.toHaveProperty('CORS_ORIGINS')
    expect(bindings).not.toHaveProperty('INDEX_JURISDICTION')
    expect(run.output).not.toMatch(/search/)

    const logs = readdirSync(mock.home, { recursive: true }).filter((name) => name.endsWith('.log'))
    expect(logs).not.toEqual([])
    const written = run.output + logs.map((name) => readFileSync(join(mock.home, name), 'utf8')).join()
    for (const secret of [TOKEN, bindings.MATISSE_SECRET.text, SETTINGS.OIDC_CLIENT_SECRET])
      expect(written).not.toContain(secret)
  })

  // test/system/soak/deploy.test.ts fails every call, in both ways.
  it('is finished by repeating it, when each call that makes something takes effect but fails', async () => {
    const mock = await MockCloudflare.start()
    for (const failing of [
      'POST /storage/kv/namespaces',
      'POST /d1/database',
      'POST /d1/database/*/query',
      'POST /r2/buckets',
      'PUT /workers/scripts/*',
    ]) {
      mock.fault = ({ route, writes }) => writes && route === failing && 'lost'
      const run = await mock.deploy(['--jurisdiction', 'eu'])
      expect(run, failing).toMatchObject({ code: 1, output: expect.stringContaining('A planned fault') })
    }
    mock.fault = () => undefined
    expectSuccess(await mock.deploy())

    await expectFinished(mock)
    expect(mock.account.state).toMatchObject({ databases: [{ jurisdiction: 'eu' }], buckets: ['eu-matisse'] })
    expect(mock.account.bindings.INDEX_JURISDICTION.text).toBe('eu')
  })

  it.each([
    ['R2 is not enabled', { hasR2: false }, {}, /enable R2/],
    ['nobody is logged in', {}, { CLOUDFLARE_API_TOKEN: undefined }, /wrangler login/],
    ['the token is wrong', {}, { CLOUDFLARE_API_TOKEN: 'wrong' }, /Authentication error/],
    ['the account is in doubt', { accounts: [{ id: 'a1' }, { id: 'a2' }] }, {}, /CLOUDFLARE_ACCOUNT_ID/],
    ['the given secret is too short', {}, { MATISSE_SECRET: 'short' }, /at least 32/],
  ])('makes nothing if %s', async (_case, state, env, reason) => {
    const mock = await MockCloudflare.start()
    Object.assign(mock.account.state, state)
    expectRefusal(mock, await mock.deploy([], env), reason)
    expect(mock.password).toBeUndefined()
  })

  it('makes no password in a build job, and says how to set one', async () => {
    const mock = await MockCloudflare.start()
    const run = await mock.deploy([], { CI: 'true' })

    expectSuccess(run)
    expect(run.output).toContain('wrangler secret put MATISSE_ADMIN_PASSWORD --name matisse')
    expect([mock.password, mock.account.bindings.MATISSE_ADMIN_PASSWORD]).toEqual([undefined, undefined])
  })

  it('finishes what a Deploy to Cloudflare button has begun, and prints no secret', async () => {
    const example = readFileSync(join(import.meta.dirname, '../../../.dev.vars.example'), 'utf8')
    const names = Object.keys(parseEnv(example))
    expect(Object.keys(manifest.cloudflare.bindings).toSorted()).toEqual(names.toSorted())

    // The button makes the stores and a Worker with the secrets, and writes the stores into wrangler.toml.
    const mock = await MockCloudflare.start()
    const secret = 'typed into the form, and long enough'
    Object.assign(mock.account.state, {
      databases: [{ uuid: 'd1-id', name: 'matisse' }],
      buckets: ['default-matisse'],
      namespaces: [{ id: 'kv-id', title: 'chosen' }],
    })
    mock.account.createWorker('chosen', {
      bindings: names.map((name) => ({ name, type: 'secret_text', text: secret })),
    })
    mock.editSettings('binding = "DB"', 'binding = "DB"\ndatabase_id = "d1-id"')
    mock.editSettings('binding = "EDGE"', 'binding = "EDGE"\nid = "kv-id"')
    const build = {
      CI: 'true',
      WORKERS_CI: '1',
      WRANGLER_CI_OVERRIDE_NAME: 'chosen',
      CLOUDFLARE_ACCOUNT_ID: 'a1',
    }
    expectSuccess(await mock.deploy([], build))

    const me = await asAdmin(mock, `${ORIGIN.replace('matisse', 'chosen')}/users/me`, { password: secret })
    expect(me.status).toBe(200)
    expect(storeCounts(mock)).toEqual([1, 1, 1])
    expect(mock.printed).not.toMatch(new RegExp(`${secret}|only this once`))
  })

  it('only builds and shows the plan for --dry-run, without an account', async () => {
    const mock = await MockCloudflare.start()
    const env = { CORS_ORIGINS: 'https://app.example.org', CLOUDFLARE_API_TOKEN: undefined }
    const run = await mock.deploy(['--dry-run', '--name', 'lab', ...IN_EU[0]], env)

    expectSuccess(run)
    expect(run.output).toMatch(
      /env\.DB \(lab\).*Nothing was changed.*bucket lab in the jurisdiction eu.*CORS_ORIGINS/s,
    )
    expect(run.output).toContain(`https://${DOMAIN}/health`)
    expect(run.output).toMatch(/env\.SHARD \(Shard\).*Worker lab, with .* index in the jurisdiction eu/s)
    expect(mock.calls).toEqual([])
  })
})

describe('matisse deploy on a live facility', SLOW, () => {
  it('migrates first, and keeps the stores, secrets, variables and addresses that it is not told of', async () => {
    const { mock, fileIsThere } = await liveFacility(...IN_EU)
    const { bindings } = mock.account
    mock.account.state.worker.settings = {}
    mock.addMigration()
    const run = await mock.deploy([], {
      MATISSE_SECRET: 'another secret, of a length that would do',
      OIDC_NAME: 'Lab',
    })

    expectSuccess(run)
    expect(run.output).toMatch(new RegExp(`running at https://${DOMAIN}.*MATISSE_SECRET is set already`, 's'))
    expect(mock.writes.slice(0, 2)).toEqual(['POST /d1/database/*/query', 'PUT /workers/scripts/*'])
    expect(mock.account.bindings).toEqual({
      ...bindings,
      OIDC_NAME: expect.objectContaining({ text: 'Lab' }),
    })
    expect(mock.account.state).toMatchObject({ databases: [{ jurisdiction: 'eu' }], buckets: ['eu-matisse'] })
    expect(mock.account.state.worker.subdomain.enabled).toBe(false)
    expectLimitsAndRedaction(mock)
    expect([await fileIsThere(), await hasLaterTable(mock), mock.password]).toEqual([true, true, undefined])
  })

  it('gives a Worker without shards its index, in its jurisdiction, and follows the build', async () => {
    const { mock, fileIsThere } = await liveFacility(...IN_EU)
    removeShards(mock)
    mock.building = [5, 50]
    const run = await mock.deploy()

    expectSuccess(run)
    expect(run.output).toMatch(/running at.*is at 5%.*safe to stop waiting.*50% built.*index is ready/s)
    expect(mock.account.bindings.INDEX_JURISDICTION.text).toBe('eu')
    expect(await fileIsThere()).toBe(true)
  })

  it('does not wait for the index in a build job', async () => {
    const { mock } = await liveFacility()
    mock.building = [5, 50]
    const run = await mock.deploy([], { CI: 'true' })

    expectSuccess(run)
    expect(run.output).toMatch(/is at 5%.*built without this command/s)
    expect(mock.building).toEqual([50])
  })

  it.each(['us', ''])("refuses INDEX_JURISDICTION=%j in place of the facility's", async (place) => {
    const { mock } = await liveFacility(...IN_EU)
    expectRefusal(mock, await mock.deploy([], { INDEX_JURISDICTION: place }), /index must stay there/)
  })

  it('refuses a wrangler.toml without the shards', async () => {
    const { mock } = await liveFacility()
    dropBinding(mock)
    expectRefusal(mock, await mock.deploy(), /lacks the binding SHARD/)
  })

  it('finds every store again after the Worker was deleted, and makes no password that would not work', async () => {
    const { mock, fileIsThere } = await liveFacility(...IN_EU)
    const others = Array.from({ length: 150 }, (_, index) => ({ id: `${index}`, title: `another-${index}` }))
    mock.account.state.namespaces.unshift(...others)
    mock.account.state.worker = undefined
    expectSuccess(await mock.deploy(['--domain', DOMAIN]))

    expect(storeCounts(mock)).toEqual([1, 1, 151])
    expect([await fileIsThere(), mock.password]).toEqual([true, undefined])
  })

  it('uploads nothing if the migration fails', async () => {
    const { mock } = await liveFacility()
    mock.addMigration()
    mock.fault = ({ writes }) => writes && 'refused'
    expect(await mock.deploy()).toMatchObject({
      code: 1,
      output: expect.stringContaining('could not migrate'),
    })
    expect(mock.writes).toEqual(['POST /d1/database/*/query'])
  })

  it('fails with the reason if the Worker is not healthy', async () => {
    const { mock } = await liveFacility()
    const run = await mock.deploy([], { SESSION_STORE: 'paper' })
    expect(run).toMatchObject({ code: 6, output: expect.stringMatching(/health fails: SESSION_STORE/) })
  })

  it.each([
    [
      'a jurisdiction for one that has none',
      [],
      ['--jurisdiction', 'eu'],
      /in no jurisdiction, and cannot move to eu/,
    ],
    ['another jurisdiction', IN_EU, ['--jurisdiction', 'us'], /jurisdiction eu, and cannot move to us/],
    ['an unknown jurisdiction', [], ['--jurisdiction', 'moon'], /Allowed choices are eu/],
  ])('refuses %s', async (_case, first, args, reason) => {
    const { mock } = await liveFacility(...first)
    expectRefusal(mock, await mock.deploy(args), reason)
  })

  it.each([
    ['database_name = "matisse"', 'database_name = "other"', /uses the D1 database matisse/],
    [
      'database_name = "matisse"',
      'database_name = "matisse"\ndatabase_id = "gone"',
      /no D1 database with the id gone/,
    ],
    ['bucket_name = "matisse"', 'bucket_name = "other"', /no R2 bucket other.*files are in matisse/],
    [
      'bucket_name = "matisse"',
      'bucket_name = "matisse"\njurisdiction = "eu"',
      /no R2 bucket matisse in the jurisdiction eu/,
    ],
  ])('refuses a new, empty store when %j becomes %j', async (from, to, reason) => {
    const { mock } = await liveFacility()
    mock.editSettings(from, to)
    expectRefusal(mock, await mock.deploy(), reason)
  })

  it('does not take a failure to list the secrets for a new Worker', async () => {
    const { mock } = await liveFacility()
    mock.fault = ({ route }) => route.endsWith('/secrets') && 'refused'
    expectRefusal(mock, await mock.deploy(), /Cannot look at the Worker's secrets.*A planned fault/)
  })
})

describe('a plain wrangler deploy', SLOW, () => {
  it('updates a live facility, and keeps all its settings', async () => {
    const { mock, fileIsThere } = await liveFacility()
    const { bindings, state } = mock.account
    const { id } = state.worker.version
    const run = await mock.wrangler(['deploy'])

    expectSuccess(run)
    expect(run.output).not.toContain('lacks')
    expect(state.worker.version.id).not.toBe(id)
    expect(mock.account.bindings).toEqual(bindings)
    expectLimitsAndRedaction(mock)
    expect((await mock.account.fetch(`${ORIGIN}/services`)).status).toBe(401)
    expect(await fileIsThere()).toBe(true)
  })

  it('says what a new facility lacks, which matisse deploy then supplies', async () => {
    const mock = await MockCloudflare.start()
    const run = await mock.wrangler(['deploy'])
    expectSuccess(run)
    expect(run.output).toMatch(
      /lacks its tables, MATISSE_SECRET, MATISSE_ADMIN_PASSWORD. Run `npx matisse deploy`/,
    )
    expect(await (await mock.account.fetch(`${ORIGIN}/health`)).json()).toMatchObject({
      status: 503,
      detail: expect.stringContaining('MATISSE_SECRET'),
    })

    expectSuccess(await mock.deploy())
    await expectFinished(mock)
  })

  const emptyVars = (mock) =>
    mock.editSettings('[vars]', '[vars]\nPUBLIC_DIRECTORY = ""\nOIDC_CLIENT_SECRET = ""')
  const deleteWorker = (mock) => Object.assign(mock.account.state, { worker: undefined })
  const useRoutes = ({ account }) =>
    Object.assign(account.state.worker, {
      subdomain: { enabled: false },
      routes: [{ pattern: `${DOMAIN}/*` }],
    })

  it.each([
    ['a migration is missing', [], (mock) => mock.addMigration(), /without the migration 9999_later/],
    [
      '[vars] is that of 0.1.0',
      [],
      emptyVars,
      /reset PUBLIC_DIRECTORY.*replace the secret OIDC_CLIENT_SECRET/,
    ],
    [
      'the facility has a jurisdiction and a domain',
      IN_EU,
      () => {},
      /is in the jurisdiction eu.*turn on workers.dev/,
    ],
    ['the shards would leave the jurisdiction', IN_EU, removeShards, /index outside the jurisdiction eu/],
    ['wrangler.toml has no shards', [], dropBinding, /lacks the binding SHARD/],
    ['the facility is served on routes', [], useRoutes, /turn on workers.dev/],
    ['the Worker was deleted', IN_EU, deleteWorker, /is in the jurisdiction eu.*KV namespace/],
  ])('stops if %s', async (_case, first, prepare, reason) => {
    const { mock } = await liveFacility(...first)
    prepare(mock)
    expectRefusal(mock, await mock.wrangler(['deploy']), reason)
  })

  it('stops if --name would give a facility the stores of another', async () => {
    const { mock } = await liveFacility()
    const { state } = mock.account
    state.worker.name = 'lab'
    state.databases[0].name = 'lab'
    state.databases.push({ uuid: 'another', name: 'matisse' })
    const run = await mock.wrangler(['deploy', '--name', 'lab'])
    expectRefusal(mock, run, /switch the Worker to the D1 database matisse.*matisse deploy --name lab/)
  })

  it('needs a login before it builds, since wrangler would log in after the check, but a dry run needs none', async () => {
    const mock = await MockCloudflare.start()
    const env = { CLOUDFLARE_API_TOKEN: undefined }
    expectRefusal(mock, await mock.wrangler(['deploy'], env), /Wrangler has no credentials/)
    expectSuccess(await mock.wrangler(['deploy', '--dry-run'], env))
    expect(mock.calls).toEqual([])
  })
})
