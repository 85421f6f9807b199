import * as fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { csvResponse } from '../../src/contracts/search/csv.ts'
import { Problem } from '../../src/problem.ts'
import { quoted } from '../../src/query/places.ts'
import { planQuery } from '../../src/query/plan.ts'
import { MAX_QUERY_CHARS, parseQuery } from '../../src/query/query.ts'
import { annotated, searchUrl } from '../routes/search/fixtures.ts'
import { useFacility } from '../support/facility.ts'

const seed = 20_020_401
const PIECES = [
  ...'    ==<>~!|-"\\.@,%_\'()“”≤\t\n\u0000\u0001\ud800😀金µ',
  ...'a a= a> a~ != has: @size @created @owner me beam_voltage __proto__ constructor'.split(' '),
  ...'1 -0 1e999 1e-999 1,234 9007199254740993 kV °C m/s^2 (ms) 2023-07-13 T25:00 0000-00-00'.split(' '),
]
const anyText = fc.string({ unit: 'binary' })
const pieces = fc.array(fc.constantFrom(...PIECES), { maxLength: 12 }).map((some) => some.join(''))
const repeated = pieces.map((text) => ''.padEnd(MAX_QUERY_CHARS, text))
const queries = fc.oneof({ arbitrary: pieces, weight: 10 }, anyText, repeated)

describe('any text as a query', () => {
  const facility = useFacility()

  it('is planned, or refused with a position in it and a hint', async () => {
    const check = (query) => {
      try {
        const filters = planQuery(parseQuery(query), {
          vocabulary: new Map(),
          self: 'ada',
          now: Date.now(),
          zone: 'Europe/Berlin',
        })
        expect(filters.length > 0).toBe(query.trim() !== '')
      } catch (error) {
        if (!(error instanceof Problem)) throw error
        const [, position] = /at character (\d+)\. \S/.exec(error.message)
        expect(error.status).toBe(400)
        expect(Number(position)).toBeGreaterThanOrEqual(1)
        expect(Number(position)).toBeLessThanOrEqual(query.length + 1)
      }
    }
    await fc.assert(fc.property(queries, check), { seed, numRuns: 10_000 })
  })

  it('is one value, unchanged, once it is quoted', async () => {
    const check = (text) =>
      expect(parseQuery(`a=${quoted(text)}`)).toMatchObject([{ operator: '=', alternatives: [{ text }] }])
    await fc.assert(
      fc.property(fc.oneof(pieces, anyText), (text) => void check(text)),
      { seed, numRuns: 2000 },
    )
  })

  it('is answered or refused by the server, which never fails', async () => {
    await annotated(facility.admin, 'a', { a: PIECES })
    const check = async (text, start) => {
      const { status, json } = await facility.admin.get(searchUrl(start + text))
      expect(status === 200 || json.code === 'bad_query', json.detail).toBe(true)
    }
    const start = fc.constantFrom('', 'a=', 'a~', 'a>1', 'has:')
    await fc.assert(fc.property(pieces, start, check), { seed, numRuns: 200 })
  })
})

// Quadratic work on a million characters would outlast the test's timeout many times over.
it.each(['1', ' ', '"', '; ', ';"', '\n', '1.'])('a huge CSV cell of %j is written', async (unit) => {
  const cell = `${unit.repeat(1_000_000)}x`
  const text = await csvResponse([[cell]], {}).text()
  expect(text.replace(/["']/g, '') === `${cell.replaceAll('"', '')}\r\n`).toBe(true)
})
