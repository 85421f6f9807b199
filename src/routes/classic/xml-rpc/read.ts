import {
  childrenOf,
  type Element,
  invalidCall,
  onlyChild,
  onlyOne,
  readElements,
  textOf,
} from './elements.ts'

/** A number kept as JSON text, since a JavaScript number would round a 64-bit integer. */
class Numeral {
  readonly text: string

  constructor(text: string) {
    this.text = text
  }
}

export type Value = string | boolean | null | Numeral | Uint8Array | Value[] | Map<string, Value>

export interface Call {
  readonly name: string
  readonly values: Value[]
}

export function readCall(bytes: Uint8Array, headerCharset: string | undefined): Call {
  const parts = childrenOf(
    onlyChild(readElements(bytes, headerCharset), 'methodCall'),
    'methodName',
    'params',
  )
  const name = textOf(onlyOne('methodName', parts)).trim()
  const params = parts.length > 1 ? childrenOf(onlyOne('params', parts), 'param') : []
  return { name, values: params.map((param) => readValue(onlyChild(param, 'value'))) }
}

function readValue(value: Element): Value {
  const [typed] = value.children
  if (!typed) return value.text
  if (value.children.length > 1 || value.text.trim() !== '') {
    throw invalidCall('A <value> holds either text or one element. Write < as &lt;.')
  }
  if (typed.name === 'string') return textOf(typed)
  if (typed.name === 'struct') return readStruct(typed)
  if (typed.name === 'array') return childrenOf(onlyChild(typed, 'data'), 'value').map(readValue)
  const read = SCALARS.get(typed.name)
  if (!read) throw invalidCall(`<${typed.name}> is no type of XML-RPC.`)
  const scalar = read(textOf(typed).trim())
  if (scalar === undefined) throw invalidCall(`The text in a <${typed.name}> is not of that type.`)
  return scalar
}

function readStruct(struct: Element): Map<string, Value> {
  const members = new Map<string, Value>()
  for (const member of childrenOf(struct, 'member')) {
    const parts = childrenOf(member, 'name', 'value')
    const name = textOf(onlyOne('name', parts))
    if (members.has(name)) throw invalidCall(`A struct has the member "${name}" twice. Use an array.`)
    members.set(name, readValue(onlyOne('value', parts)))
  }
  return members
}

const readInteger = (text: string): Value | undefined =>
  /^[+-]?\d+$/.test(text) ? readDouble(text) : undefined

function readDouble(text: string): Value | undefined {
  // Instruments do report NaN and infinity. JSON has no number for them, so they stay text.
  if (/^[+-]?(nan|inf|infinity)$/i.test(text)) return text
  const [, sign, whole, fraction, exponent = ''] = /^([+-]?)(\d*)(?:\.(\d*))?(e[+-]?\d+)?$/i.exec(text) ?? []
  if (!whole && !fraction) return undefined
  const digits = `${whole?.replace(/^0+/, '') || 0}${fraction ? `.${fraction}` : ''}`
  return new Numeral(`${sign === '-' ? sign : ''}${digits}${exponent}`)
}

/** Validates first, because Node's decoder silently skips whatever is not base64. */
function readBase64(text: string): Value | undefined {
  const digits = text.replace(/\s/g, '').replace(/==?$/, '')
  return /[^A-Za-z0-9+/]/.test(digits) || digits.length % 4 === 1 ? undefined : Buffer.from(digits, 'base64')
}

/** Returns the time as text, with the hyphens and colons that the search index needs to recognise it. */
function readTime(text: string): Value | undefined {
  const time = /^(\d{4})-?(\d\d)-?(\d\d)T(\d\d):?(\d\d):?(\d\d)((?:\.\d+)?(?:Z|[+-]\d\d(?::?\d\d)?)?)$/
  return time.test(text) ? text.replace(time, '$1-$2-$3T$4:$5:$6$7') : undefined
}

const SCALARS = new Map<string, (text: string) => Value | undefined>([
  ['int', readInteger],
  ['i4', readInteger],
  ['i8', readInteger],
  ['double', readDouble],
  ['boolean', (text) => (/^[01]$/.test(text) ? text === '1' : undefined)],
  ['base64', readBase64],
  ['dateTime.iso8601', readTime],
  ['nil', (text) => (text === '' ? null : undefined)],
])

/** Bytes are written as a base64 string. */
export function toJson(value: Value): string {
  if (value instanceof Numeral) return value.text
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('base64')}"`
  if (Array.isArray(value)) return `[${value.map(toJson).join(',')}]`
  if (!(value instanceof Map)) return JSON.stringify(value)
  return `{${[...value].map(([name, member]) => `${JSON.stringify(name)}:${toJson(member)}`).join(',')}}`
}
