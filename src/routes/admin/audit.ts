import * as z from 'zod'
import { hasScope, isAdmin } from '../../auth/policy/policy.ts'
import { auditQuery } from '../../contracts/admin/audit.ts'
import { timeOut } from '../../contracts/fields.ts'
import { listOut, listReply } from '../../contracts/lists.ts'
import { knownCaller } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { operation, type Rule } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import type { InstrumentId } from '../../ids.ts'
import { forbidden } from '../../problem.ts'
import { type AuditEntry, listAudit } from '../../services/admin/audit-log.ts'
import { managedInstruments } from '../../services/instruments/access.ts'
import { toRfc3339 } from '../../time.ts'
import { TAGS } from '../tags.ts'

/** Returns the instruments whose entries the caller may read, or `undefined` for an admin, who reads all. */
const auditors: Rule<Visit, InstrumentId[] | undefined> = {
  who: 'an admin, or a manager for their services',
  async check(visit) {
    const caller = await knownCaller(visit)
    if (isAdmin(caller)) return undefined
    const managed = hasScope(caller, 'admin')
      ? await visit.ctx.db.read(managedInstruments(caller.userId))
      : []
    if (managed.length === 0) throw forbidden(`This is for ${auditors.who}.`)
    return managed
  },
}

const entryOut = z
  .object({
    id: z.int(),
    at: timeOut,
    action: z.string(),
    actor: z.string().nullable(),
    via: z.string(),
    credential: z.string().nullable(),
    address: z.string().nullable(),
    user: z.string().nullable(),
    service: z.string().nullable(),
    detail: z.record(z.string(), z.unknown()),
  })
  .meta({ id: 'AuditEntry' })

function entryView(_visit: Visit, entry: AuditEntry): z.infer<typeof entryOut> {
  const { seq: id, action, actor, via, credentialId: credential, address, detail } = entry
  const subject = { user: entry.userId, service: entry.serviceId }
  return { id, at: toRfc3339(entry.at), action, actor, via, credential, address, ...subject, detail }
}

export const audit: Resource<Visit> = {
  tag: TAGS.upkeep,
  GET: operation({
    summary: 'List who did what, when and from where, newest first',
    allow: auditors,
    query: auditQuery,
    output: listOut(entryOut),
    async handle(visit, { actor: managed, query }) {
      const { service } = query
      if (service && managed && !managed.includes(service)) throw forbidden(`You do not manage ${service}.`)
      const filter = { ...query, services: service ? [service] : managed }
      return listReply(visit, await listAudit(visit.ctx, filter, query), entryView)
    },
  }),
}
