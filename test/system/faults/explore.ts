import { expect } from 'vitest'
import type { Fault, StorageCall } from '../../support/deployment.ts'
import type { Reply } from '../../support/reply.ts'
import type { Rig } from './rig.ts'

/** Something that a client does, made ready in a facility that has just been put back. */
export type Scenario = (rig: Rig) => Promise<Trial>

export interface Trial {
  /** Runs under the fault. Returns every reply that the client got. */
  act(): Promise<Reply[]>
  /** Throws unless what was acknowledged is there, once. */
  verify(): Promise<void>
}

const TIMEOUT = 'D1_ERROR: D1 DB storage operation exceeded timeout which caused object to be reset.'

const anyCall = () => true
const isCommit = ({ store, method }: StorageCall) => store === 'D1' && method === 'write'
// A read has no effect to come before or after.
const isWrite = ({ method }: StorageCall) => !['read', 'get', 'head', 'list'].includes(method)

const WAYS: Record<string, [Fault, (call: StorageCall) => boolean]> = {
  'an error before': [{}, anyCall],
  'an error after': [{ effect: 'made' }, isWrite],
  'the end before': [{ fatal: true }, anyCall],
  'the end after': [{ fatal: true, effect: 'made' }, isWrite],
  'a timeout, and a late commit, of': [{ effect: 'late', message: TIMEOUT }, isCommit],
}

export interface Findings {
  points: number
  /** Those that the client never noticed. */
  absorbed: number
  losses: string[]
}

/** Lists a scenario's storage calls, and runs it again for every way that each can fail, or for a choice of them. */
export async function explore(rig: Rig, scenario: Scenario, choose = (points) => points): Promise<Findings> {
  async function run(fault: Fault) {
    await rig.rewind()
    const trial = await scenario(rig)
    await rig.facility.planFault(fault)
    const replies = await trial.act()
    const calls = await rig.facility.settle()
    if (fault.at !== undefined) expect(calls.length, 'the calls made').toBeGreaterThan(fault.at)
    const failed = replies.filter(({ status }) => status >= 500)
    for (const reply of failed.filter(({ headers }) => !headers.has('probe-died'))) {
      expect([reply.status, reply.headers.has('retry-after')], reply.text).toEqual([503, true])
    }
    await trial.verify()
    await rig.expectSound()
    return { calls, noticed: failed.length > 0, succeeded: replies.every(({ status }) => status < 400) }
  }

  const { calls, succeeded } = await run({})
  const points = calls.flatMap((call, at) =>
    Object.entries(WAYS).flatMap(([way, [fault, applies]]) =>
      applies(call) ? { way, call, at, fault } : [],
    ),
  )
  const findings: Findings = { points: 0, absorbed: 0, losses: [] }
  for (const { way, call, at, fault } of choose(points)) {
    findings.points++
    try {
      const { noticed } = await run({ ...fault, at })
      // A refusal after a failed try is a 503, and a stream gets one try.
      const isRetried = succeeded && way === 'an error before' && call.method !== 'stream'
      if (isRetried || (call.store === 'KV' && !fault.fatal)) expect(noticed, 'whether it showed').toBe(false)
      if (!noticed) findings.absorbed++
    } catch (error) {
      const detail = error.actual === undefined ? '' : `\n${JSON.stringify(error.actual)?.slice(0, 1000)}`
      findings.losses.push(`${way} call ${at} (${call.store} ${call.method}): ${error.message}${detail}`)
    }
  }
  return findings
}
