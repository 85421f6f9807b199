import * as fc from 'fast-check'

// Random documents and queries, and what the manual says of them. Each value is made together with its
// meaning, so nothing here parses, and nothing is shared with the code under test.

const pick = fc.constantFrom
const DAY = 86_400_000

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

const quantity = fc
  .tuple(small, pick(['kV', 'volt', 1], ['V', 'volt', 1000], ['mm', 'metre', 1], ['µm', 'metre', 1000]))
  .map(([amount, [unit, dimension, scale]]) => ({
    type: 'quantity',
    written: `${amount * scale} ${unit}`,
    number: amount * scale,
    dimension,
    amount,
  }))

const date = fc.tuple(fc.integer({ min: 13, max: 15 }), fc.nat(4)).map(([day, style]) => {
  const start = Date.UTC(2023, 6, day)
  const [written, from, to = from] = [
    [`2023-07-${day}`, start, start + DAY - 1],
    [`${day}-Jul-2023`, start, start + DAY - 1],
    [`2023-07-${day}T00:00:00Z`, start],
    [`2023-07-${day}T12:00:00`, start + DAY / 2],
    [`2023-07-${day}T23:00:00-01:00`, start + DAY],
  ][style]
  return { type: 'date', written, from, to }
})

const text = fc
  .array(pick(...WORDS.flat()), { minLength: 1, maxLength: 2 })
  .map((words) => ({ type: 'text', written: words.join(' ') }))

const ordered = fc.oneof(number, quantity, date)
const value = fc.oneof(ordered, ordered, text)
const some = (arbitrary, maxLength) => fc.array(arbitrary, { minLength: 1, maxLength })

// Long runs of one value use up a page's budget, so that short pages and their cursors are tried too.
const field = fc.record({ path, value, times: pick(1, 1, 1, 1, 1, 2, 150) })
export const documents = fc.array(field, { minLength: 4, maxLength: 12 })

export const documentText = (fields) =>
  JSON.stringify(
    fields.map(({ path, value, times }) =>
      path.reduceRight((inner, { written }) => ({ [written]: inner }), Array(times).fill(value.written)),
    ),
  )

const key = fc.oneof(
  path,
  spelled(NAMES).map((name) => [name]),
  fc.constant([{ id: 'knob', written: 'Knob' }]),
)
const fragment = pick('old', 'D F', 'É', '.5', '00', 'jul', 'V', '-').map((written) => ({ written }))
const condition = (operator, operand) =>
  fc.record({ negated: pick(false, false, true), key, operator, operands: some(operand, 2) })

export const queries = some(
  fc.oneof(
    condition(pick('=', '!='), value),
    condition(pick('<', '<=', '>', '>='), ordered),
    condition(pick('~'), fragment),
    condition(pick('has'), text),
    condition(pick('words'), text),
  ),
  4,
)

export const queryText = (conditions) =>
  conditions
    .map(({ negated, key, operator, operands }) => {
      const name = key.map(({ written }) => (written.includes(' ') ? `"${written}"` : written)).join('.')
      const values = operands.map(({ written }) => `"${written}"`).join('|')
      return (
        (negated ? '-' : '') + ({ has: `has:${name}`, words: values }[operator] ?? name + operator + values)
      )
    })
    .join(' ')

const endsWith = (path, ids) =>
  path
    .slice(-ids.length)
    .map(({ id }) => id)
    .join() === ids.join()

function valuesAt(fields, key) {
  const at = (...ids) => fields.filter(({ path }) => endsWith(path, ids)).map(({ value }) => value)
  if (key[0].id !== 'knob') return at(...key.map(({ id }) => id))
  const inKilovolts = (one) =>
    one.type === 'number' ? { ...one, dimension: 'volt', amount: one.number } : one
  return [...at('gun', 'size').map(inKilovolts), ...at('mode')]
}

/** Negative if the stored value is less. NaN if the two cannot be compared. */
function difference(stored, asked) {
  if (asked.type === 'text') return stored.written.toLowerCase() === asked.written.toLowerCase() ? 0 : 1
  if (asked.type === 'number') return stored.number - asked.number
  if (asked.type === 'quantity')
    return stored.dimension === asked.dimension ? stored.amount - asked.amount : Number.NaN
  if (stored.type !== 'date') return Number.NaN
  return stored.to < asked.from ? -1 : Number(stored.from > asked.to)
}

const plain = ({ written }) => ` ${written.toLowerCase().replaceAll('é', 'e')} `

function holds(operator, stored, asked) {
  if (operator === 'has') return true
  if (operator === 'words') return plain(stored).includes(plain(asked))
  if (operator === '~') return stored.written.toLowerCase().includes(asked.written.toLowerCase())
  const by = difference(stored, asked)
  return { '=': by === 0, '!=': by < 0 || by > 0, '<': by < 0, '<=': by <= 0, '>': by > 0, '>=': by >= 0 }[
    operator
  ]
}

export const matches = (fields, conditions) =>
  conditions.every(({ negated, key, operator, operands }) => {
    const values = operator === 'words' ? fields.map(({ value }) => value) : valuesAt(fields, key)
    return negated !== values.some((stored) => operands.some((asked) => holds(operator, stored, asked)))
  })
