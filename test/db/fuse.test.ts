import { sql } from 'drizzle-orm'
import { describe, expect, it } from 'vitest'
import { Database } from '../../src/db/database.ts'
import { lookUp } from '../../src/db/look-up.ts'
import { prepared } from '../../src/db/prepared.ts'
import { users } from '../../src/db/schema/accounts.ts'
import { must, run, selectRaw } from '../../src/db/statement.ts'
import { conflict } from '../../src/problem.ts'
import { useFacility } from '../support/facility.ts'

const facility = useFacility()

/** Commits on the facility's D1, and tells how many statements that took. */
async function commit(...statements) {
  const d1 = await facility.database()
  let sent = 0
  function prepare(text) {
    sent++
    return d1.prepare(text)
  }
  const results = await new Database({ prepare, batch: (bound) => d1.batch(bound) }).commit(...statements)
  return { results, sent }
}

const echo = (value) => lookUp({ value: sql`${value}` }, sql``)
const swapped = prepared((first, second) => lookUp({ a: second, b: first, c: second }, sql``))
const user = (id) => lookUp({ name: users.name, admin: users.admin }, sql`from ${users} where id = ${id}`)
const guard = (holds, code) => must(sql`${Number(holds)}`, () => conflict(code, 'Refused.'))
const rename = (name) => run(sql`update ${users} set name = ${name} where id = 'admin'`)

describe('neighbours that select one value', () => {
  it('share a statement, and each keeps its own parameters', async () => {
    expect(
      await commit(echo(1), swapped(2, 3), echo(sql`'?' || ${'?1'} || 'it''s ?'`), swapped(4, 5)),
    ).toEqual({
      results: [{ value: 1 }, { a: 3, b: 2, c: 3 }, { value: "??1it's ?" }, { a: 5, b: 4, c: 5 }],
      sent: 1,
    })
  })

  it('tell a missing row from a row of nulls, and decode their columns', async () => {
    const { results } = await commit(rename(null), user('nobody'), user('admin'), echo(null))
    expect(results.slice(1)).toEqual([undefined, { name: null, admin: true }, { value: null }])
  })

  it.each(['[1]', '{"a":1}', '"', '\\', 'nul\u0000byte', 'µ 😀\n'])(
    'give back the text %j as it is',
    async (name) => {
      expect((await commit(rename(name), user('admin'))).results[1].name).toBe(name)
    },
  )

  it('are not moved across a write or a list', async () => {
    const list = selectRaw(sql`select 7 as n`)
    const { results } = await commit(
      rename('old'),
      user('admin'),
      rename('new'),
      user('admin'),
      list,
      echo(8),
    )
    expect(results).toMatchObject([
      undefined,
      { name: 'old' },
      undefined,
      { name: 'new' },
      [{ n: 7 }],
      { value: 8 },
    ])
  })

  it.each([
    ['first', [false, false, false]],
    ['second', [true, false, false]],
    ['third', [true, true, false]],
  ])('report the %s guard when it is the first to fail, and undo the batch', async (code, holding) => {
    await commit(rename('kept'))
    const guards = ['first', 'second', 'third'].map((name, at) => guard(holding[at], name))
    await expect(commit(rename('lost'), ...guards)).rejects.toMatchObject({ code })
    expect((await commit(user('admin'))).results[0].name).toBe('kept')
  })

  it.each([
    ['many of them', 150, 1],
    ['many parameters', 5, 40],
  ])("stay within D1's limits with %s", async (_name, count, parameters) => {
    const numbers = Array.from({ length: count }, (_, number) => number)
    const sum = (number) => echo(sql.join(Array(parameters).fill(sql`${number}`), sql` + `))
    const { results } = await commit(...numbers.map(sum))
    expect(results).toEqual(numbers.map((number) => ({ value: number * parameters })))
  })
})

it('a lookup takes the 32 fields that D1 is sure to allow, and no more', async () => {
  const numbered = (length, wrap) => Object.fromEntries(Array.from({ length }, (_, n) => [`f${n}`, wrap(n)]))
  const wide = (length) =>
    lookUp(
      numbered(length, (n) => sql`${n}`),
      sql``,
    )
  expect((await commit(wide(32))).results).toEqual([numbered(32, Number)])
  expect(() => wide(33)).toThrow('more than 32 fields')
})
