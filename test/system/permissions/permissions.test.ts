import { beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { enumerate } from '../../../src/http/enumerate.ts'
import { root } from '../../../src/site.ts'
import { useFacility } from '../../support/facility.ts'
import { anyone, atTheConsole, authenticated, sessions, unauthenticated } from './callers.ts'
import { type Request, type Row, type Table, targetOf } from './row.ts'
import { type Snapshot, snapshots } from './snapshot.ts'
import { buildWorld, type World } from './world.ts'

const tables = import.meta.glob<Table>('./tables/**/*.ts', { eager: true, import: 'table' })
const rows = Object.values(tables).flatMap((table) => Object.entries(table))

describe('the tables', () => {
  const operations = new Set([...enumerate(root)].map(({ method, path }) => `${method} ${path}`))
  const covered = new Set(rows.map(([name]) => name.split(' ', 2).join(' ')))

  it('have a row for every operation', () => {
    expect([...operations.difference(new Set(rows.map(([name]) => name)))]).toEqual([])
  })

  it('have no row without an operation', () => {
    expect([...covered.difference(operations)]).toEqual([])
  })

  it('name only callers that exist', () => {
    const named = rows.flatMap(([, { allow, hideFrom = [], show }]) => [allow, hideFrom, show?.to ?? []])
    expect(named.flat(2).filter((name) => !anyone.includes(name))).toEqual([])
  })
})

describe('against every kind of caller', () => {
  const facility = useFacility()
  let world: World
  let database: Awaited<ReturnType<typeof snapshots>>
  let start: Snapshot

  beforeAll(async () => {
    world = await buildWorld(facility)
    expect(Object.keys(world.callers).sort()).toEqual(anyone.toSorted())
    database = await snapshots(facility)
    // A use is noted now and then, after the answer. Putting that off keeps it from passing for a change.
    await facility.sql('update credentials set last_used_at = expires_at')
    start = await database.take()
  })

  const fromWorld = (value) => (typeof value === 'function' ? value(world) : value)

  it.each(rows)('%s admits whom its row names, and changes nothing for the others', async (name, row) => {
    const [method, template, furtherCase] = name.split(' ')
    const building = fromWorld(row.send)
    const prepares = building instanceof Promise
    let written = prepares || method !== 'GET'
    onTestFinished(() => (written ? database.restore(start) : undefined))
    const request: Request = (await building) ?? {}
    const text = fromWorld(row.show?.text)

    const outcomes = {}
    const isPage = template.startsWith('/console')
    async function call(caller: string) {
      const reply = await world.callers[caller].request(method, targetOf(template, request), request)
      const status = isPage ? pageStatus(reply, name) : reply.status
      const admitted = row.status ? status === row.status : status < 300
      const verdict = admitted ? 'allowed' : status
      outcomes[caller] = text && reply.text.includes(text) ? `${verdict} and shown` : verdict
      return reply
    }

    // The operation's first row has shown what becomes of those without a valid credential.
    const callers = isPage ? atTheConsole : furtherCase ? authenticated : anyone
    const allowed = callers.filter((caller) => row.allow.flat().includes(caller))
    const before = { rows: prepares ? await database.take() : start, objects: await facility.objects() }
    await Promise.all(callers.filter((caller) => !allowed.includes(caller)).map(call))
    const after = { rows: await database.take(), objects: await facility.objects() }

    if (method === 'GET') {
      const replies = await Promise.all(allowed.map(call))
      // Some reads are audited. A password always is, and snapshots leave that out.
      written ||= replies.some(
        (reply, index) => reply.rowsWritten > 0 && !allowed[index].endsWith('password'),
      )
    } else {
      for (const caller of allowed) {
        const { rowsWritten } = await call(caller)
        if (rowsWritten > 0 && caller !== allowed.at(-1)) await database.restore(before.rows)
      }
    }
    expect(outcomes).toEqual(
      Object.fromEntries(callers.map((caller) => [caller, expected(row, caller, isPage)])),
    )
    expect(after).toEqual(before)
  })
})

function expected({ allow, hideFrom = [], show }: Row, caller: string, isPage: boolean): string | number {
  if (allow.flat().includes(caller)) return show?.to.flat().includes(caller) ? 'allowed and shown' : 'allowed'
  if (unauthenticated.includes(caller) || (isPage && !sessions.includes(caller))) return 401
  return hideFrom.flat().includes(caller) ? 404 : 403
}

/** The console answers a form with a redirect, and 401 with one to the sign-in page. */
function pageStatus({ status, headers }, operation: string): number {
  if (status !== 303) return status
  const signedOut = operation.includes('sign-out') && headers.get('set-cookie')?.includes('matisse=;')
  return headers.get('location').startsWith('/console/sign-in') && !signedOut ? 401 : 200
}
