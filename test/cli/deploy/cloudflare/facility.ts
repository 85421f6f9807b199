// A facility that has been deployed to the mock and used, and the ways to see that it still works.

import { expect } from 'vitest'
import { MockCloudflare, ORIGIN } from './mock.ts'

const PASSWORD = 'the first password'
const FILE = 'a measurement'

export const SETTINGS = {
  PUBLIC_DIRECTORY: 'false',
  OIDC_ISSUER: 'https://login.lab.localhost',
  OIDC_CLIENT_ID: 'matisse',
  OIDC_CLIENT_SECRET: 'the secret of the client',
  PASSWORD_SIGN_IN: 'admins',
}

export function asAdmin(mock, url, { password = PASSWORD, ...init } = {}) {
  return mock.account.fetch(url, {
    ...init,
    headers: { authorization: `Basic ${btoa(`admin:${password}`)}` },
  })
}

export function expectSuccess({ code, output }) {
  expect(code, output).toBe(0)
}

const deployed = new Map()

/** Each call gets its own copy. `fileIsThere` shows that the Worker has its database, bucket and shards. */
export async function liveFacility(args: string[] = [], origin = ORIGIN) {
  const key = args.join(' ')
  if (!deployed.has(key)) {
    const first = await MockCloudflare.start()
    expectSuccess(await first.deploy(args, { ...SETTINGS, MATISSE_ADMIN_PASSWORD: PASSWORD }))
    const { url } = await (await asAdmin(first, `${origin}/data?name=scan.txt`, { method: 'POST' })).json()
    expect((await asAdmin(first, url, { method: 'PUT', body: FILE })).ok).toBe(true)
    deployed.set(key, { account: first.account, url })
  }
  const { account, url } = deployed.get(key)
  const mock = await MockCloudflare.start(await account.copy())
  async function fileIsThere() {
    const { items } = await (await asAdmin(mock, `${origin}/data?q=@name=scan.txt`)).json()
    return items?.length === 1 && (await (await asAdmin(mock, url)).text()) === FILE
  }
  return { mock, fileIsThere }
}

/** Leaves the Worker as release 0.1.0 deployed it, without the class of the shards. */
export function removeShards({ account: { state } }) {
  const { version } = state.worker
  version.bindings = version.bindings.filter(({ name }) => !['SHARD', 'INDEX_JURISDICTION'].includes(name))
  version.metadata.exports = undefined
}

/** How many databases, buckets and namespaces the account has. */
export function storeCounts({ account: { state } }) {
  return [state.databases.length, state.buckets.length, state.namespaces.length]
}

/** The first deployment is finished: its admin can sign in with the password that was printed last. */
export async function expectFinished(mock, origin = ORIGIN) {
  expect((await asAdmin(mock, `${origin}/users/me`, { password: mock.password })).status).toBe(200)
  expect(storeCounts(mock)).toEqual([1, 1, 1])
  expect(mock.account.bindings.SHARD).toMatchObject({ type: 'durable_object_namespace', class_name: 'Shard' })
  expect(mock.account.state.worker.version.metadata.exports).toMatchObject({ Shard: { storage: 'sqlite' } })
  expect(mock.account.state.worker.schedules).toEqual([{ cron: '*/10 * * * *' }])
}

export async function hasLaterTable(mock) {
  const [{ results }] = await mock.account.query(
    'matisse',
    "SELECT 1 FROM sqlite_master WHERE name = 'later'",
  )
  return results.length > 0
}
