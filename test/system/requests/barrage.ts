import * as fc from 'fast-check'
import { enumerate } from '../../../src/http/enumerate.ts'
import { root } from '../../../src/site.ts'
import type { Facility } from '../../support/facility.ts'
import { snapshots } from '../permissions/snapshot.ts'
import { buildWorld } from '../permissions/world.ts'
import { callsOf } from './calls.ts'
import { SUCCEEDING } from './successes.ts'
import { inputsOf, mangled, onTheWire, valid } from './variants.ts'

const DEFAULT_PATH = { user: 'owner', service: 'sem', group: 'class' }
const rows = Object.assign(
  {},
  ...Object.values(import.meta.glob('../permissions/tables/**/*.ts', { eager: true, import: 'table' })),
)

/** A caller whom the row admits; a session where there is one, since passwords are slow and lock. */
function callerOf({ callers }, { allow }) {
  const names = allow.flat()
  return callers[names.find((name) => name.endsWith('session')) ?? names[0]]
}

/**
 * Sends every operation generated requests, of which one in four is valid. Each starts from
 * its row of the permission tables, which has the real ids and a caller who gets through to the handler.
 * The report's `refused` lists the operations of which no request succeeded.
 */
export async function barrage(facility: Facility, { seed, each }: { seed: number; each: number }) {
  const world = await buildWorld(facility)
  const document = (await facility.anonymous.get('/openapi.json')).json
  const database = await snapshots(facility)
  const start = await database.take()
  const report = { operations: 0, statuses: {}, failures: [], refused: [] }
  const succeeded = new Set()
  const draw = async (arbitrary) =>
    (await fc.sample(arbitrary, { seed: seed++, numRuns: 1, unbiased: true }))[0]

  /** The client also throws if a reply departs from the document. */
  async function send(operation, client, method, { target, headers, body }) {
    const fail = (why) => {
      const sent = body instanceof Uint8Array || body instanceof URLSearchParams ? String(body) : body
      report.failures.push(
        `${method} ${target.slice(0, 200)} ${JSON.stringify([headers, sent]).slice(0, 400)}: ${why}`,
      )
    }
    const reply = await client
      .request(method, target, { headers, body })
      .catch(({ message }) => fail(message))
    if (!reply) return undefined
    // An XML-RPC fault comes as a 200, with the status as its code.
    const fault = target.startsWith('/RPC2') && /faultCode.*?(-?\d+)</s.exec(reply.text)?.[1]
    const status = fault ? Math.max(400, Number(fault)) : reply.status
    if (status >= 500) fail(`${status} ${facility.logs.findLast((line) => line.includes('"log":"error"'))}`)
    // The console sends a visitor whom it does not know to the sign-in page.
    const isTurnedAway = reply.headers.get('location')?.startsWith('/console/sign-in?next')
    if (status < 400 && !isTurnedAway) succeeded.add(operation)
    report.statuses[status] = (report.statuses[status] ?? 0) + 1
    return reply
  }

  for (const endpoint of enumerate(root)) {
    const { method, path: template } = endpoint
    const operation = `${method} ${template}`
    const row = rows[operation]
    const caller = callerOf(world, row)
    const building = typeof row.send === 'function' ? row.send(world) : row.send
    const given = { ...(await building), ...(await SUCCEEDING[operation]?.(world, caller, facility)) }
    const named = Object.entries({ ...DEFAULT_PATH, ...given.path }).filter(([name]) =>
      template.includes(`{${name}}`),
    )
    const base = { ...given, path: Object.fromEntries(named) }
    const inputs = inputsOf(endpoint, document)
    let written = building instanceof Promise || operation in SUCCEEDING
    const prepared = written && method !== 'GET' && each > 2 ? await database.take() : start

    // Counting down, so that a valid request, which may use up what it acts on, comes last.
    for (let left = each - 1; left >= 0; left--) {
      const request = await draw(valid(base, inputs, document))
      const variant = left % 4 === 0 ? request : await draw(mangled(request, inputs))
      const reply = await send(operation, caller, method, await onTheWire(template, variant, seed))
      written ||= reply?.rowsWritten > 0
      if (each > 2 && method !== 'GET' && reply?.rowsWritten > 0) await database.restore(prepared)
    }
    // What fits the schemas may still be refused, as when a manager sets what only an admin may.
    if (!succeeded.has(operation)) {
      const reply = await send(operation, caller, method, await onTheWire(template, base, seed))
      written ||= reply?.rowsWritten > 0
    }
    if (written) await database.restore(start)
    if (!succeeded.has(operation)) report.refused.push(operation)
    report.operations++
  }

  for (const { name, valid, mangled } of await callsOf(world)) {
    for (let sent = 0; sent < 2 * each; sent++) {
      await send(name, world.admin, 'POST', {
        target: '/RPC2',
        body: sent === 0 ? valid : await draw(mangled),
      })
    }
    if (!succeeded.has(name)) report.refused.push(name)
    report.operations++
  }
  return report
}
