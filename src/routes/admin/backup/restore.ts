// The routes through which `matisse restore` loads a backup into an empty facility.

import * as z from 'zod'
import { recordOut, recordView } from '../../../contracts/items/record.ts'
import type { Visit } from '../../../contracts/visit.ts'
import type { Restore } from '../../../db/schema/restores.ts'
import { json } from '../../../http/bodies/body.ts'
import { operation } from '../../../http/operation.ts'
import { param, type Resource } from '../../../http/resource.ts'
import { validate } from '../../../http/validate.ts'
import {
  beginRestore,
  findRestore,
  finishRestore,
  listAwaited,
} from '../../../services/admin/backup/restoring.ts'
import { restorePart } from '../../../services/admin/backup/writing.ts'
import { FORMAT, MAX_RESTORE_BYTES, mostRestored, PARTS, sha256 } from '../../../shared/backup-format.ts'
import { adminSessions, namePart, type PartVisit, requirePart } from './rules.ts'

// Far below 2^53, the largest exact integer in JSON, so that the sequence can go on growing after a restore.
const lastSeq = z
  .int()
  .min(0)
  .max(2 ** 48)

const restoreOut = z
  .object({
    url: z.url(),
    state: z.enum(['none', 'open', 'finished']),
    backup: z.string().nullable(),
    admin: z.string().nullable(),
    admin_overruled: z.boolean(),
  })
  .meta({ id: 'Restore' })

const restoreView = ({ origin }: Visit, restore: Restore | undefined): z.infer<typeof restoreOut> => ({
  url: `${origin}/admin/restore`,
  state: restore ? (restore.finishedAt === null ? 'open' : 'finished') : 'none',
  backup: restore?.backupId ?? null,
  admin: restore?.adminId ?? null,
  admin_overruled: restore?.overruled ?? false,
})

const rows: Resource<PartVisit> = {
  POST: operation({
    summary: 'Enter a page of one part of the backup',
    allow: adminSessions,
    body: json(z.strictObject({ items: z.array(z.unknown()) }), MAX_RESTORE_BYTES),
    output: z.object({ restored: z.int(), skipped: z.int() }),
    async handle(visit, { actor, body }) {
      const part = requirePart(visit)
      const { items } = validate(z.object({ items: z.array(PARTS[part]).max(mostRestored(part)) }), body)
      const restored = await restorePart(visit.ctx, actor, part, items)
      return { json: { restored, skipped: items.length - restored } }
    },
  }),
}

const finish: Resource<Visit> = {
  POST: operation({
    summary: 'Close the restore, once every item has its bytes',
    allow: adminSessions,
    output: restoreOut,
    handle: async (visit, { actor }) => ({ json: restoreView(visit, await finishRestore(visit.ctx, actor)) }),
  }),
}

export const restore: Resource<Visit> = {
  exports: { finish },
  lookup: param('part', namePart, rows),
  GET: operation({
    summary: 'Tell how far the restore has come, and the next items that await their bytes',
    allow: adminSessions,
    output: restoreOut.extend({ awaited: z.array(recordOut) }),
    async handle(visit) {
      const [found, awaited] = await visit.ctx.db.commit(findRestore(), listAwaited())
      return {
        json: { ...restoreView(visit, found), awaited: awaited.map((item) => recordView(visit, item)) },
      }
    },
  }),
  POST: operation({
    summary: 'Begin to restore a backup into this empty facility, or go on with it',
    allow: adminSessions,
    body: json(
      z.strictObject({
        format: z.int().min(1).max(FORMAT, 'is newer than this facility, which must be upgraded first'),
        backup: sha256,
        last_item_seq: lastSeq,
        last_change_seq: lastSeq,
        last_audit_seq: lastSeq,
      }),
    ),
    output: restoreOut,
    async handle(visit, { actor, body }) {
      const from = {
        backupId: body.backup,
        lastItemSeq: body.last_item_seq,
        lastChangeSeq: body.last_change_seq,
        lastAuditSeq: body.last_audit_seq,
      }
      return { json: restoreView(visit, await beginRestore(visit.ctx, actor, from)) }
    },
  }),
}
