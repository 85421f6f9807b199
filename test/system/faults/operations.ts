import { isDeepStrictEqual } from 'node:util'
import { expect } from 'vitest'
import { enumerate } from '../../../src/http/enumerate.ts'
import { root } from '../../../src/site.ts'
import type { Reply } from '../../support/reply.ts'
import { type Row, type Table, targetOf } from '../permissions/row.ts'
import type { Scenario } from './explore.ts'
import type { Rig } from './rig.ts'

const tables = import.meta.glob<Table>('../permissions/tables/**/*.ts', { eager: true, import: 'table' })
const rows: Table = Object.assign({}, ...Object.values(tables))

// To save time, its row sends a password that is refused.
const invitation = rows['POST /invitations/{token}']
rows['POST /invitations/{token}'] = {
  allow: [['anonymous']],
  send: async (world) => ({
    ...(await invitation.send(world)),
    body: { password: 'long enough to be taken' },
  }),
}

/** Every operation of the API that may write. The console's forms call the same services. */
export const OPERATIONS: Record<string, Scenario> = Object.fromEntries(
  [...enumerate(root)]
    .filter(({ method, path }) => method !== 'GET' && !path.startsWith('/console'))
    .map(({ method, path }) => [`${method} ${path}`, scenarioOf(method, path, rows[`${method} ${path}`])]),
)

async function prepared({ world }: Rig, method: string, path: string, row: Row) {
  const request = (await (typeof row.send === 'function' ? row.send(world) : row.send)) ?? {}
  const allowed = row.allow.flat()
  const caller = allowed.find((name) => !name.endsWith('password')) ?? allowed[0]
  return () => world.callers[caller].request(method, targetOf(path, request), request)
}

/** The measure is what the operation does without a fault: a second audit entry or item is a difference. */
function scenarioOf(method: string, path: string, row: Row): Scenario {
  let clean: { status: number; state: object } | undefined
  return async (rig) => {
    const send = await prepared(rig, method, path, row)
    await rig.facility.settle()
    const before = await rig.state()
    let reply: Reply
    return {
      async act() {
        reply = await send()
        return [reply]
      },
      async verify() {
        const state = await rig.state()
        if (!clean) expect(reply.status, reply.text).toBeLessThan((row.status ?? 299) + 1)
        clean ??= { status: reply.status, state }
        const expectDone = (status, now) =>
          expect({ status, differences: differences(now, clean.state) }).toEqual({
            status: clean.status,
            differences: {},
          })
        if (reply.status < 500) return expectDone(reply.status, state)
        // It was done without the client's knowing. Another request may be refused, or make a second one.
        if (isDeepStrictEqual(state, clean.state)) return expect((await send()).status).toBeLessThan(500)
        // The sweep commits each kind of expired row on its own, so that a full database cannot block it.
        if (path !== '/admin/sweep') expect(differences(state, before), 'what was half done').toEqual({})
        const again = await send()
        await rig.facility.settle()
        expectDone(again.status, await rig.state())
      },
    }
  }
}

function differences(state, expected) {
  const names = Object.keys(state).filter((name) => !isDeepStrictEqual(state[name], expected[name]))
  const only = (rows, others) => rows.filter((row) => !others.includes(row))
  return Object.fromEntries(
    names.map((name) => [
      name,
      { extra: only(state[name], expected[name]), missing: only(expected[name], state[name]) },
    ]),
  )
}
