// The /RPC2 resource: reads an XML-RPC call, runs the method, and turns any failure into a fault.

import * as z from 'zod'
import { charsetOf, declaredType } from '../../../contracts/content.ts'
import { NO_STORE } from '../../../contracts/replies.ts'
import { anyone } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { bytes } from '../../../http/bodies/body.ts'
import { operation } from '../../../http/operation.ts'
import { problemResponse } from '../../../http/reply.ts'
import type { Resource } from '../../../http/resource.ts'
import { OPTIONAL_CREDENTIAL } from '../../../http/wire.ts'
import { Problem } from '../../../problem.ts'
import { directoryMethods } from './directory-methods.ts'
import { type Method, method } from './method.ts'
import { readCall } from './read.ts'
import { ticketMethods } from './ticket-methods.ts'
import { writeAnswer, writeFault } from './write.ts'

// Room for the largest metadata document as base64.
const MAX_CALL_BYTES = 2 * 1024 * 1024
// A fault may quote a name from the call, which can be of any length.
const MAX_FAULT_CHARS = 1000

const introspection: Record<string, Method> = {
  'system.listMethods': method({
    help: 'Lists the methods.',
    signatures: [['array']],
    params: z.object({}),
    run: () => [...METHODS.keys()].sort(),
  }),
  'system.methodHelp': method({
    help: 'Describes a method.',
    signatures: [['string', 'string']],
    params: z.object({ name: z.string() }),
    run: (_visit, { name }) => name + requireMethod(name).help,
  }),
  'system.methodSignature': method({
    help: 'Lists the signatures of a method: the type of its answer, then those of its parameters.',
    signatures: [['array', 'string']],
    params: z.object({ name: z.string() }),
    run: (_visit, { name }) => requireMethod(name).signatures,
  }),
}

const METHODS: Map<string, Method> = new Map(
  Object.entries({ ...directoryMethods, ...ticketMethods, ...introspection }),
)

function requireMethod(name: string): Method {
  const found = METHODS.get(name)
  if (found) return found
  throw new Problem(404, 'no_such_method', `There is no method "${name}". Call system.listMethods.`)
}

/** The conventional fault codes of XML-RPC. Any other fault uses the problem's HTTP status as its code. */
const FAULT_CODES: Readonly<Record<string, number>> = {
  bad_xml: -32700,
  invalid_call: -32600,
  no_such_method: -32601,
  invalid: -32602,
}

function faultFor({ code, status, message }: Problem): string {
  const name = code.replace(/(?:^|_)(.)/g, (_match, letter: string) => letter.toUpperCase())
  // Clients compare this fault's whole string, so the message must not be appended.
  if (code === 'incorrect_password') return writeFault(1, name)
  return writeFault(FAULT_CODES[code] ?? status, `${name}: ${message}`.slice(0, MAX_FAULT_CHARS))
}

function xmlResponse(xml: string): Response {
  const body = Buffer.from(xml)
  // The protocol requires the length, which `no-transform` keeps proxies from dropping.
  const headers = {
    'Content-Type': 'text/xml; charset=utf-8',
    'Content-Length': String(body.length),
    'Cache-Control': `${NO_STORE['Cache-Control']}, no-transform`,
  }
  return new Response(body, { headers })
}

export const xmlRpc: Resource<Visit> = {
  // An XML-RPC client only reads a fault from a response with status 200.
  explain: ({ request }, problem) =>
    request.method === 'POST' ? xmlResponse(faultFor(problem)) : problemResponse(problem),
  POST: operation({
    summary: 'Call a method with XML-RPC. Each has the rule of the route that it stands for',
    allow: { ...anyone, schemes: OPTIONAL_CREDENTIAL },
    produces: ['text/xml'],
    credential: { ...bytes('The call', MAX_CALL_BYTES), mediaType: 'text/xml' },
    async handle(visit, { credential }) {
      const { name, values } = readCall(credential, charsetOf(declaredType(visit.request)))
      return xmlResponse(writeAnswer(await requireMethod(name).call(visit, values)))
    },
  }),
}
