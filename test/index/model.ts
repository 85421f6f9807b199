import * as fc from 'fast-check'

// Random documents and queries, and what the manual says of them. Each value is made together with its
// meaning, so nothing here parses, and nothing is shared with the code under test.

const pick = fc.constantFrom
export const DAY = 86_400_000

const NAMES = [
  ['gain', 'GAIN'],
  ['spot_size', 'Spot Size', 'spotSize'],
  ['size', 'Size'],
  ['mode', 'Mode'],
]
const PARENTS = [
  ['gun', 'Gun'],
  ['stage_1', 'Stage 1'],
]
const WORDS = [
  ['gold', 'GOLD'],
  ['golden', 'Golden'],
  ['film', 'Film'],
  ['été', 'ÉTÉ'],
  ['ete', 'Ete'],
]

/** `knob` also stands for `gun.size`, whose bare numbers are in kV. */
export const TERM = { term: 'knob', keys: [{ key: 'gun.size', unit: 'kV' }, { key: 'mode' }] }

const spelled = (groups) =>
  pick(...groups).chain((all) => pick(...all).map((written) => ({ id: all[0], written })))

const path = fc
  .tuple(fc.array(spelled(PARENTS), { maxLength: 2 }), spelled(NAMES))
  .map(([parents, name]) => [...parents, name])

const small = fc.integer({ min: -3, max: 6 })

const number = fc
  .tuple(
    small,
    pick(
      (n) => `${n / 2}`,
      (n) => `${n * 5}e-1`,
      (n) => (n / 2).toFixed(2),
    ),
  )
  .map(([n, write]) => ({ type: 'number', written: write(n), number: n / 2 }))

/** The dimension of each unit, and how many of it make the `amount` 1. */
export const UNITS = { kV: ['volt', 1], V: ['volt', 1000], mm: ['metre', 1], µm: ['metre', 1000] }

function quantityOf(amount, unit) {
  const [dimension, scale] = UNITS[unit]
  const number = amount * scale
  return { type: 'quantity', written: `${number} ${unit}`, number, dimension, amount, unit }
}

const quantity = fc.tuple(small, pick(...Object.keys(UNITS))).map((drawn) => quantityOf(...drawn))

// Both sides of the end of a month, and one day far enough off for a histogram of months.
const day = pick('2023-06-30', '2023-07-01', '2023-07-02', '2023-07-31', '2024-01-01')

function dateOf(iso, style) {
  const start = Date.parse(iso)
  const [written, from, to = from] = [
    [iso, start, start + DAY - 1],
    [new Date(start).toUTCString().slice(5, 16).replaceAll(' ', '-'), start, start + DAY - 1],
    [`${iso}T00:00:00Z`, start],
    [`${iso}T12:00:00`, start + DAY / 2],
    [`${iso}T23:00:00-01:00`, start + DAY],
  ][style]
  return { type: 'date', written, from, to }
}

const date = fc.tuple(day, fc.nat(4)).map((drawn) => dateOf(...drawn))

const text = fc
  .array(pick(...WORDS.flat()), { minLength: 1, maxLength: 2 })
  .map((words) => ({ type: 'text', written: words.join(' ') }))

const ordered = fc.oneof(number, quantity, date)
const value = fc.oneof(ordered, ordered, text)
const some = (arbitrary, maxLength) => fc.array(arbitrary, { minLength: 1, maxLength })

// A long run of one value is more than a cell shows, and must still count once.
const field = fc.record({ path, value, times: pick(...Array(12).fill(1), 2, 2, 150) })
export const documents = fc.array(field, { minLength: 1, maxLength: 12 })

export const documentText = (fields) =>
  JSON.stringify(
    fields.map(({ path, value, times }) =>
      path.reduceRight((inner, { written }) => ({ [written]: inner }), Array(times).fill(value.written)),
    ),
  )

export const keys = fc.oneof(
  path,
  spelled(NAMES).map((name) => [name]),
  fc.constant([{ id: 'knob', written: 'Knob' }]),
)
const fragment = pick('old', 'D F', 'É', '.5', '00', 'jul', 'V', '-').map((written) => ({ written }))

// Quotes would take away the meaning of these operands.
const month = pick([2023, 6], [2023, 7], [2023, 8], [2024, 1]).map(([year, number]) => ({
  type: 'month',
  bare: `${year}-0${number}`,
  from: Date.UTC(year, number - 1),
  to: Date.UTC(year, number) - 1,
}))
const wildcard = pick('gol*', '*FILM', 'g*m', '*é*', '*V', '2023-07*', '*0*0*').map((bare) => ({
  type: 'wildcard',
  bare,
}))
const prefix = pick('gol*', 'GOLDE*', 'ét*', 'ilm*').map((bare) => ({ bare }))

const rising = (end) => fc.tuple(end, end).map((ends) => ends.sort((a, b) => (a < b ? -1 : 1)))
const range = fc
  .oneof(
    rising(small).map((ends) => ends.map((n) => ({ type: 'number', written: `${n / 2}`, number: n / 2 }))),
    fc
      .tuple(rising(small), pick(['kV', 'kV'], ['V', 'kV'], ['mm', 'µm'], ['µm', 'µm']))
      .map(([ends, units]) => ends.map((amount, at) => quantityOf(amount, units[at]))),
    rising(day).map((ends) => ends.map((iso) => dateOf(iso, 0))),
  )
  .map(([low, high]) => {
    // One unit at the end stands for both.
    const start = low.unit && low.unit === high.unit ? low.number : low.written
    return { type: 'range', low, high, bare: `${start}..${high.written}`.replaceAll(' ', '') }
  })

const negated = pick(false, false, true)
const condition = (operator, operand) =>
  fc.record({ negated, key: keys, operator, operands: some(operand, 2) })

const simple = fc.oneof(
  condition(pick('=', '!='), value),
  condition(pick('<', '<=', '>', '>='), ordered),
  condition(pick('='), range),
  condition(pick('=', '!=', '<', '<=', '>', '>='), month),
  condition(pick('=', '!='), wildcard),
  condition(pick('~'), fragment),
  condition(pick('has'), text),
  condition(pick('words'), fc.oneof(text, prefix)),
)
const either = (inner, most) => fc.record({ negated, options: some(some(inner, most), 2) })

// At most 16 conditions, which is all that a query may have.
export const queries = fc.oneof(
  some(simple, 1),
  some(simple, 3),
  some(fc.oneof(simple, either(simple, 2)), 2),
  some(either(fc.oneof(simple, either(simple, 2)), 2), 1),
)

export const keyText = (key) =>
  key.map(({ written }) => (written.includes(' ') ? `"${written}"` : written)).join('.')

function conditionText({ negated, options, key, operator, operands }, isAlone) {
  const sign = negated ? '-' : ''
  if (options) {
    const inner = options.map((all, at) =>
      all.map((one) => conditionText(one, false)).join(at ? ' AND ' : ' '),
    )
    return isAlone && !negated ? inner.join(' OR ') : `${sign}(${inner.join(' OR ')})`
  }
  const name = keyText(key)
  const values = operands.map(({ written, bare }) => bare ?? `"${written}"`).join('|')
  return sign + ({ has: `has:${name}`, words: values }[operator] ?? name + operator + values)
}

export const queryText = (conditions) =>
  conditions.map((one) => conditionText(one, conditions.length === 1)).join(' ')

const endsWith = (path, ids) =>
  path
    .slice(-ids.length)
    .map(({ id }) => id)
    .join() === ids.join()

/** In the order of the document. */
export function valuesAt(fields, key) {
  const ids = key.map(({ id }) => id)
  return fields.flatMap(({ path, value, times }) => {
    const isKnob = ids[0] === 'knob' && endsWith(path, ['gun', 'size'])
    if (!isKnob && !endsWith(path, ids[0] === 'knob' ? ['mode'] : ids)) return []
    const implied = isKnob &&
      value.type === 'number' && { dimension: 'volt', amount: value.number, unit: 'kV' }
    return Array(times).fill({ ...value, ...implied })
  })
}

/** Negative if the stored value is less. NaN if the two cannot be compared. */
function difference(stored, asked) {
  if (asked.type === 'text') return stored.written.toLowerCase() === asked.written.toLowerCase() ? 0 : 1
  if (asked.type === 'wildcard')
    return new RegExp(`^${asked.bare.replaceAll('*', '.*')}$`, 'i').test(stored.written) ? 0 : 1
  if (asked.type === 'range')
    return Math.min(difference(stored, asked.low), 0) + Math.max(difference(stored, asked.high), 0)
  if (asked.type === 'number') return stored.number - asked.number
  if (asked.type === 'quantity')
    return stored.dimension === asked.dimension ? stored.amount - asked.amount : Number.NaN
  if (stored.type !== 'date') return Number.NaN
  return stored.to < asked.from ? -1 : Number(stored.from > asked.to)
}

const plain = ({ written, bare }) =>
  ` ${(written ?? bare).toLowerCase().replaceAll('é', 'e')} `.replace('* ', '')

function holds(operator, stored, asked) {
  if (operator === 'has') return true
  if (operator === 'words') return plain(stored).includes(plain(asked))
  if (operator === '~') return stored.written.toLowerCase().includes(asked.written.toLowerCase())
  // A month is also a text, from which every value that is no date differs.
  if (asked.type === 'month' && stored.type !== 'date') return operator === '!='
  const by = difference(stored, asked)
  return { '=': by === 0, '!=': by < 0 || by > 0, '<': by < 0, '<=': by <= 0, '>': by > 0, '>=': by >= 0 }[
    operator
  ]
}

export const matches = (fields, conditions) =>
  conditions.every(({ negated, options, key, operator, operands }) => {
    if (options) return negated !== options.some((option) => matches(fields, option))
    const values = operator === 'words' ? fields.map(({ value }) => value) : valuesAt(fields, key)
    return negated !== values.some((stored) => operands.some((asked) => holds(operator, stored, asked)))
  })
