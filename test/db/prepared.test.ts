import { DatabaseSync } from 'node:sqlite'
import { sql } from 'drizzle-orm'
import { describe, expect, it } from 'vitest'
import { prepared } from '../../src/db/prepared.ts'
import { selectRaw } from '../../src/db/statement.ts'

const answer = ({ sql: text, params }) => new DatabaseSync(':memory:').prepare(text).get(...params)

describe('a prepared statement', () => {
  const swap = prepared((first, second) =>
    selectRaw(sql`select ${second} as a, ${first} as b, ${second} as c`),
  )

  it.each([
    ['values', 1, 'two', { a: 'two', b: 1, c: 'two' }],
    ['other values', null, "?1 ' ?", { a: "?1 ' ?", b: null, c: "?1 ' ?" }],
    ['an expression with values of its own', sql`(${5} - ${2})`, 7, { a: 7, b: 3, c: 7 }],
    ['the same expression with others', sql`(${9} - ${1})`, 0, { a: 0, b: 8, c: 0 }],
    ['an expression without any', sql`null`, 4, { a: 4, b: null, c: 4 }],
  ])('takes %s', (_name, first, second, row) => {
    expect({ ...answer(swap(first, second)) }).toEqual(row)
  })

  it('refuses to keep the time of its first use', () => {
    const stale = prepared((end) => selectRaw(sql`select ${end} > ${Date.now()}`))
    expect(() => stale(1)).toThrow('a value that is no argument')
  })
})
