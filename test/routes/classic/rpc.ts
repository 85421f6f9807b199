import { readCall } from '../../../src/routes/classic/xml-rpc/read.ts'
import { writeAnswer } from '../../../src/routes/classic/xml-rpc/write.ts'
import type { Client } from '../../support/client.ts'

// A client made of the server's own parts. test/system/interop has one that we did not write.

/** Each of `values` is the XML inside a <value>. */
export const envelope = (name: string, ...values: string[]) =>
  `<methodCall><methodName>${name}</methodName><params>${values
    .map((value) => `<param><value>${value}</value></param>`)
    .join('')}</params></methodCall>`

const xmlOf = (value) => /<value>(.*)<\/value>/s.exec(writeAnswer(value))[1]

function plain(value) {
  if (value instanceof Map) return Object.fromEntries([...value].map(([name, each]) => [name, plain(each)]))
  if (Array.isArray(value)) return value.map(plain)
  return value.text === undefined ? value : Number(value.text)
}

/** The answer, or the struct of a fault. */
export async function send(client: Client, body: string | Uint8Array, headers = {}) {
  const { status, text } = await client.post('/RPC2', body, { headers })
  if (status !== 200) throw new Error(`XML-RPC answered ${status}: ${text}`)
  const [, value] = /<value>(.*)<\/value>/s.exec(text)
  return plain(readCall(Buffer.from(envelope('answer', value)), undefined).values[0])
}

export const call = (client: Client, name: string, ...values: unknown[]) =>
  send(client, envelope(name, ...values.map(xmlOf)))
