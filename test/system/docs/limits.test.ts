import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { DAY, MINUTE } from '../../../src/time.ts'

const read = (path) => readFileSync(join(import.meta.dirname, '../../../docs/reference', path), 'utf8')

const UNITS = { KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30, MB: 1e6, minutes: MINUTE, day: DAY, days: DAY }
const FACTORS = { MIB: UNITS.MiB, MINUTE, DAY }

/** Most are private to their module, so the source is read as text. */
function constant(name, path) {
  const [, product = ''] =
    new RegExp(`^(?:export const |const | *)${name}(?: =|:) (?:.*\\.default\\()?([\\w *]+)`, 'm').exec(
      read(path),
    ) ?? []
  return product
    .split(' * ')
    .reduce((all, factor) => all * (FACTORS[factor] ?? Number(factor.replaceAll('_', ''))), 1)
}

it('has the figures of the source in the table of limits', () => {
  const rows = read('limits.md')
    .split('\n')
    .filter((line) => line.includes('](../../src/') && line.startsWith('|'))
  expect(rows.length).toBeGreaterThan(50)
  for (const row of rows) {
    const [figure, unit] = row.split('|')[2].trim().split(' ')
    const [, name, path] = /\[`(\w+)`\]\((.+)\)/.exec(row)
    expect.soft(Number(figure.replaceAll(',', '')) * (UNITS[unit] ?? 1), row).toBe(constant(name, path))
  }
})
