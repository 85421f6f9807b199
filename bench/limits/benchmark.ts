// Checks that time and memory grow about linearly with the input, and times the refusal of an oversized request.

import { interleave, type Work } from '../harness/measure.ts'
import type { Benchmark, Cell } from '../harness/report.ts'
import { benchBuild, Site } from '../harness/site.ts'
import { documentRows, LINEAR } from './documents.ts'
import { repeated, wideJson } from './inputs.ts'

interface Request {
  readonly method: string
  readonly path: string
  readonly type?: string
  readonly body?: string
}

interface Case {
  /** Ten times this is just within the limit, and twenty times is past it. */
  readonly bytes: number
  readonly status: number
  readonly request: (bytes: number) => Request
}

const BOUNDS = { seconds: 5, maxRounds: 5 }

const post = (path: string, type: string, body: string): Request => ({ method: 'POST', path, type, body })

const rpcCall = (value: string): Request =>
  post(
    '/RPC2',
    'text/xml',
    `<methodCall><methodName>system.methodHelp</methodName><params><param><value>${value}</value></param></params></methodCall>`,
  )

const casesFor = (item: string): Record<string, Case> => ({
  'metadata, stored': {
    bytes: 100_000,
    status: 200,
    // One key is random, because Matisse does not store the same document a second time.
    request: (bytes) => ({
      method: 'PUT',
      path: `${item}/metadata`,
      body: wideJson(bytes).replace('key0', crypto.randomUUID()),
    }),
  },
  query: {
    bytes: 190,
    status: 200,
    request(bytes) {
      const condition = (n: number): string => `key${n}=${repeated(170, (m) => `sample${m}`, ',')}`
      return {
        method: 'GET',
        path: `/data?${new URLSearchParams({ q: repeated(bytes - 100, condition, ' ') })}`,
      }
    },
  },
  'roster, as a dry run': {
    bytes: 17_000,
    status: 200,
    request: (bytes) =>
      post(
        '/users?dry_run',
        'text/csv',
        `id,name,email\n${repeated(bytes, (n) => `user${n},User ${n},user${n}@example.org\n`)}`,
      ),
  },
  'roster, with unnamed columns': {
    bytes: 1600,
    status: 200,
    request: (bytes) =>
      post(
        '/users?dry_run',
        'text/csv',
        `id${','.repeat(bytes)}\n${repeated(2 * bytes, (n) => `user${n}\n`)}`,
      ),
  },
  'form of many fields': {
    bytes: 200_000,
    status: 422,
    request: (bytes) =>
      post(
        '/console/sign-in',
        'application/x-www-form-urlencoded',
        repeated(bytes, (n) => `f${n}=v`, '&'),
      ),
  },
  'XML-RPC, one struct': {
    bytes: 200_000,
    status: 200,
    request: (bytes) =>
      rpcCall(
        `<struct>${repeated(bytes, (n) => `<member><name>key${n}</name><value>${n}</value></member>`)}</struct>`,
      ),
  },
  'preferences, stored': {
    bytes: 25_000,
    status: 200,
    request: (bytes) => ({ method: 'PUT', path: '/users/me/prefs/scope', body: wideJson(bytes) }),
  },
  'preferences, patched': {
    bytes: 25_000,
    status: 200,
    request: (bytes) => ({
      method: 'PATCH',
      path: '/users/me/prefs/scope',
      type: 'application/merge-patch+json',
      body: wideJson(bytes),
    }),
  },
})

async function requestRows(): Promise<Record<string, Cell>[]> {
  await using site = await Site.start(await benchBuild())
  const { server, headers } = site.facility
  async function send({ method, path, type = 'application/json', body }: Request): Promise<number> {
    const response = await fetch(server.url + path, {
      method,
      body,
      headers: { ...headers, 'content-type': type, 'sec-fetch-site': 'same-origin' },
    })
    await response.arrayBuffer()
    return response.status
  }
  const item = `/data/${JSON.parse((await site.send({ method: 'POST', path: '/data' })).body).id}`
  const rows: Record<string, Cell>[] = []
  for (const [name, { bytes, status, request }] of Object.entries(casesFor(item))) {
    await send(request(bytes))
    const within =
      (size: number): Work =>
      async () => {
        const answered = await send(request(size))
        if (answered !== status) throw new Error(`${name}: ${size} bytes were answered with ${answered}.`)
      }
    let refusal = 0
    const tooLarge = request(20 * bytes)
    const past: Work = async () => {
      refusal = await send(tooLarge)
    }
    const [usual, tenfold] = [within(bytes), within(10 * bytes)]
    const timings = await interleave([usual, tenfold, past], BOUNDS)
    rows.push({
      Request: name,
      Bytes: bytes,
      ms: timings.median(usual),
      'Tenfold, ms': timings.median(tenfold),
      'Time, ×': { figure: timings.ratio(tenfold, usual), target: LINEAR },
      'Twentyfold, status': refusal,
      'Twentyfold, ms': timings.median(past),
    })
  }
  return rows
}

export const limitsBenchmark: Benchmark = async (report) => {
  report.table('Reading and indexing a document', await documentRows())
  report.explain(
    "The Worker's code runs in Node here, since the local runtime reports neither CPU time nor allocations.",
    'Each size is ten times the one before, and × is the growth in the steeper of the two steps.',
    'Linear work gives 10, or more if the input outgrows a cache or the machine is busy.',
    'Less than 10 means that a fixed cost dominates, or that the document has reached a limit of the index.',
    "'Allocated' includes garbage, so it is more than is held at any moment.",
  )
  report.table('Whole requests', await requestRows())
  report.explain(
    "Ten times 'Bytes' is just within the request's limit, and × is how much longer that request takes.",
    'A shard indexes a document after the answer, so that time is only in the first table.',
    "Twenty times 'Bytes' is past the limit. XML-RPC refuses with a fault, whose status is 200.",
  )
}
