// The routes that find and repair disagreements between the database, the index and the bucket, page by page.

import { createHmac, timingSafeEqual } from 'node:crypto'
import * as z from 'zod'
import { flag } from '../../contracts/fields.ts'
import { BAD_CURSOR, linkHeader, nextUrl } from '../../contracts/lists.ts'
import { admins } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { operation } from '../../http/operation.ts'
import type { JsonReply } from '../../http/reply.ts'
import type { Resource } from '../../http/resource.ts'
import { invalid } from '../../problem.ts'
import * as checking from '../../services/admin/check/check.ts'
import { type Finding, REMEDIES } from '../../services/admin/check/finding.ts'
import { HASH_BLOCK_BYTES } from '../../services/admin/check/rehash.ts'
import { findRoom, roomWarning } from '../../services/room.ts'

// Hashing this much takes a few of the 30 seconds of CPU time that a request may use.
const MAX_HASH_BYTES = 512 * 1024 * 1024

const checkQuery = z.strictObject({
  deep: flag.describe('Also read every object, and compare its SHA-256.'),
  hash_bytes: z.coerce
    .number()
    .int()
    .min(HASH_BLOCK_BYTES)
    .max(MAX_HASH_BYTES)
    .default(MAX_HASH_BYTES)
    .describe('The most that one page of a deep check reads.'),
  cursor: z.string().optional().describe('Set by the `next` of the page before.'),
})

const checkOut = z.object({
  problems: z.array(
    z.object({
      kind: z.enum(Object.keys(REMEDIES) as Finding['kind'][]),
      subject: z.string(),
      item: z.string().nullable(),
      detail: z.string(),
      remedy: z.string(),
      repairable: z.boolean(),
    }),
  ),
  warnings: z
    .array(z.string())
    .describe('What is not wrong yet, but needs attention. On the last page only.'),
  next: z.url().nullable(),
})

/** The cursor is signed because it holds the internal state of a hash, which is loaded without validation. */
function signed({ ctx }: Visit, payload: string): string {
  const mac = createHmac('sha256', ctx.config.MATISSE_SECRET).update(`check cursor ${payload}`)
  return `${payload}.${mac.digest('base64url')}`
}

function progressIn(visit: Visit, cursor: string): checking.Progress {
  const [payload = ''] = cursor.split('.')
  const [given, expected] = [Buffer.from(cursor), Buffer.from(signed(visit, payload))]
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) {
    throw invalid({ pointer: '/cursor', detail: BAD_CURSOR })
  }
  return JSON.parse(Buffer.from(payload, 'base64url').toString())
}

function checkPage(visit: Visit, query: z.infer<typeof checkQuery>): Promise<checking.Checked> {
  const from = query.cursor === undefined ? undefined : progressIn(visit, query.cursor)
  return checking.check(visit.ctx, from, { deep: query.deep, hashBytes: query.hash_bytes })
}

async function reply(visit: Visit, checked: checking.Checked): Promise<JsonReply<z.infer<typeof checkOut>>> {
  const payload = checked.next && Buffer.from(JSON.stringify(checked.next)).toString('base64url')
  const next = payload ? nextUrl(visit, 'cursor', signed(visit, payload)) : null
  const problems = checked.findings.map(({ kind, subject, item = null, detail, repair }) => ({
    kind,
    subject,
    item,
    detail,
    remedy: REMEDIES[kind],
    repairable: repair !== undefined,
  }))
  const warning = next ? undefined : roomWarning(await findRoom(visit.ctx))
  return { json: { problems, warnings: warning ? [warning] : [], next }, headers: linkHeader(next) }
}

export const check: Resource<Visit> = {
  GET: operation({
    summary: 'Find where the database, the index and the bucket disagree',
    allow: admins,
    query: checkQuery,
    output: checkOut,
    handle: async (visit, { query }) => reply(visit, await checkPage(visit, query)),
  }),
}

export const repair: Resource<Visit> = {
  POST: operation({
    summary: 'Check one page, and rebuild what is repairable on it',
    allow: admins,
    query: checkQuery,
    output: checkOut,
    async handle(visit, { actor, query }) {
      const checked = await checkPage(visit, query)
      await checking.repair(visit.ctx, actor, checked.findings)
      return reply(visit, checked)
    },
  }),
}
