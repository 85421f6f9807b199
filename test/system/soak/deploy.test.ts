// Every call to Cloudflare's API fails in turn, each on an account of its own, and the deployment is then repeated.

import { expect, it } from 'vitest'
import {
  expectFinished,
  expectSuccess,
  hasLaterTable,
  liveFacility,
  storeCounts,
} from '../../cli/deploy/cloudflare/facility.ts'
import { DOMAIN, MockCloudflare } from '../../cli/deploy/cloudflare/mock.ts'

const OPTIONS = ['--jurisdiction', 'eu', '--domain', DOMAIN]

async function firstDeployment() {
  const mock = await MockCloudflare.start()
  return {
    mock,
    args: OPTIONS,
    afterFailure: async () => {},
    afterRetry: () => expectFinished(mock, `https://${DOMAIN}`),
  }
}

async function update() {
  const { mock, fileIsThere } = await liveFacility(OPTIONS, `https://${DOMAIN}`)
  const { bindings, state } = mock.account
  const old = state.worker.version
  mock.addMigration()
  const expectUnharmed = async () => {
    expect(mock.account.bindings).toEqual(bindings)
    expect([await fileIsThere(), storeCounts(mock)]).toEqual([true, [1, 1, 1]])
    if (state.worker.version !== old) expect(await hasLaterTable(mock)).toBe(true)
  }
  const afterRetry = async () => {
    expect(state.worker.version).not.toBe(old)
    await expectUnharmed()
  }
  return { mock, args: [], afterFailure: expectUnharmed, afterRetry }
}

it.each([
  ['a first deployment', firstDeployment],
  ['an update', update],
])('finishes %s after a failure of any one call', async (name, prepare) => {
  const clean = await prepare()
  expectSuccess(await clean.mock.deploy(clean.args))
  const faults = clean.mock.calls.flatMap(({ route, writes }, at) =>
    (writes ? ['refused', 'lost'] : ['refused']).map((effect) => ({ route, at, effect })),
  )

  const ignored = []
  for (const { route, at, effect } of faults) {
    const { mock, args, afterFailure, afterRetry } = await prepare()
    mock.fault = () => mock.calls.length === at + 1 && effect
    if ((await mock.deploy(args)).code === 0) ignored.push(route)
    expect(mock.calls.length).toBeGreaterThan(at)
    await afterFailure()

    mock.fault = () => undefined
    expectSuccess(await mock.deploy(args))
    await afterRetry()
    expect(mock.account.bindings.INDEX_JURISDICTION.text).toBe('eu')
    expect(mock.account.state).toMatchObject({
      databases: [{ jurisdiction: 'eu' }],
      buckets: ['eu-matisse'],
      worker: { subdomain: { enabled: false }, domains: [{ hostname: DOMAIN }] },
    })
    await mock.account.stop()
  }
  console.log(
    `${name}: ${faults.length} faults in ${clean.mock.calls.length} calls. Wrangler ignored:`,
    ignored,
  )
})
