import * as fc from 'fast-check'
import { call, envelope } from '../../routes/classic/rpc.ts'
import { damaged, oddText } from './values.ts'

// XML-RPC is one operation to the OpenAPI document, so its calls come from the server's own introspection.

const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;')
const TYPES = ['string', 'int', 'i8', 'double', 'boolean', 'base64', 'dateTime.iso8601', 'nil', 'unknown']
const inArray = (value) => `<array><data><value>${value}</value></data></array>`
const inStruct = (name, value) =>
  `<struct><member><name>${name}</name><value>${value}</value></member></struct>`

const scalar = fc
  .tuple(fc.constantFrom(...TYPES), oddText)
  .map(([type, odd]) => `<${type}>${escaped(odd)}</${type}>`)
const oddValue = fc.oneof(
  oddText.map(escaped),
  scalar,
  scalar.map(inArray),
  fc.tuple(oddText.map(escaped), scalar).map(([name, value]) => inStruct(name, value)),
)

/** For each method, a valid body and mangled ones. */
export async function callsOf({ admin, instrument, password }) {
  const known = {
    ticket: instrument.token,
    password,
    user_id: 'owner',
    service_id: 'sem',
    application: 'scope/2.1',
    name: 'search',
    conditions: 'detector=BSE',
    metadata: inStruct('detector', 'SE'),
    data: '<base64>AAEC</base64>',
  }
  const calls = []
  for (const name of await call(admin, 'system.listMethods')) {
    const [, parameters] = /\((.*?)\)/.exec(await call(admin, 'system.methodHelp', name))
    const values = parameters.split(', ').flatMap((parameter) => known[parameter] ?? [])
    const valid = envelope(name, ...values)
    const replaced = fc
      .tuple(fc.nat(values.length), oddValue)
      .map(([at, odd]) => envelope(name, ...values.toSpliced(at, 1, odd)))
    calls.push({ name, valid, mangled: fc.oneof(replaced, replaced, damaged(Buffer.from(valid))) })
  }
  return calls
}
