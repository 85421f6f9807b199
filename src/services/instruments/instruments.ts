import { and, between, eq, getTableColumns, gt, isNull, or, type SQL, sql } from 'drizzle-orm'
import { record } from '../../auth/audit.ts'
import type { KnownCaller } from '../../auth/caller.ts'
import { endCredentials, followRights } from '../../auth/credentials/credentials.ts'
import { isAdmin } from '../../auth/policy/policy.ts'
import { recheck } from '../../auth/policy/recheck.ts'
import { type IdSql, managesNow } from '../../auth/policy/rights.ts'
import type { Context } from '../../context.ts'
import type { Ref } from '../../db/database.ts'
import { type Database, partOf } from '../../db/database.ts'
import { lookUp } from '../../db/look-up.ts'
import { type Page, type PageRequest, paged } from '../../db/page.ts'
import { prepared } from '../../db/prepared.ts'
import { newVersion, type Precondition, revise, unchanged } from '../../db/revise.ts'
import { credentials } from '../../db/schema/credentials.ts'
import { grants, services } from '../../db/schema/instruments.ts'
import { all, mapped, one, orm, run, type Statement } from '../../db/statement.ts'
import type { ApplicationId, ServiceId } from '../../ids.ts'
import { forbidden } from '../../problem.ts'
import { SECOND } from '../../time.ts'
import { type Changes, changedFields, type Edit, type Saved, withChanges } from '../edits.ts'
import { existing, refuseRetired } from '../retired-ids.ts'

export type Service = typeof services.$inferSelect
export type ServiceRef = Ref<Service | undefined>

type Essentials = Pick<Service, 'application' | 'host' | 'port'>
type Options = Pick<Service, 'title' | 'description' | 'open' | 'maxTicketTtl' | 'dataAccess'>
export type ServiceFields = Essentials & Options

const DESCRIPTIVE_DEFAULTS = { title: null, description: null }
export const SERVICE_DEFAULTS: Options = {
  ...DESCRIPTIVE_DEFAULTS,
  open: false,
  maxTicketTtl: 43_200,
  dataAccess: 'own',
}

/** Finds a deleted service too. */
export const findService = (id: ServiceId): Statement<Service | undefined> =>
  one(orm.select().from(services).where(eq(services.id, id)))

const serviceAndRole = prepared((id: SQL, user: SQL, now: SQL) => {
  const fields = { ...getTableColumns(services), managed: sql<number>`${managesNow(user, id, now)}` }
  const found = lookUp(fields, sql`from ${services} where id = ${id}`)
  return mapped(found, (row) => {
    if (!row) return undefined
    const { managed, ...service } = row
    return { service, managed: managed === 1 }
  })
})

/** Queues one read of the service, and of whether `user` is one of its managers. */
export function deferService(
  db: Database,
  id: ServiceId,
  user: IdSql,
): { row: ServiceRef; managed: Ref<boolean> } {
  const both = db.defer(serviceAndRole(id, user, Date.now()))
  return {
    row: partOf(both, (found) => found?.service),
    managed: partOf(both, (found) => found?.managed ?? false),
  }
}

export function listServices(
  application: ApplicationId | undefined,
  { limit, cursor = '' }: PageRequest,
): Statement<Page<Service>> {
  const listed = and(
    gt(services.id, sql`${cursor}`),
    isNull(services.deletedAt),
    application && runs(application),
  )
  const query = orm.select().from(services).where(listed).orderBy(services.id)
  return paged(all(query.limit(limit + 1)), limit, ({ id }) => id)
}

/** `scope` matches `scope/2.1` as well. No version has a character after `~`. */
const runs = (application: ApplicationId): SQL | undefined =>
  or(
    eq(services.application, application),
    between(sql`${services.application}`, `${application}/`, `${application}/~`),
  )

export function statusOf({ upUntil }: Service): 'unknown' | 'up' | 'down' {
  if (upUntil === null) return 'unknown'
  return upUntil > Date.now() ? 'up' : 'down'
}

export function putService(
  ctx: Context,
  caller: KnownCaller,
  target: { id: ServiceId; row: ServiceRef },
  fields: Essentials & Changes<Options>,
  precondition: Precondition,
): Promise<Saved<Service>> {
  const { application, host, port } = fields
  const unseen = { lastSeenAt: null, upUntil: null, createdAt: Date.now(), deletedAt: null, version: '' }
  const blank: Service = { id: target.id, application, host, port, ...SERVICE_DEFAULTS, ...unseen }
  return revise(target.row, (current) => {
    refuseRetired('service', current)
    precondition(current?.version)
    const reset = isAdmin(caller) ? SERVICE_DEFAULTS : DESCRIPTIVE_DEFAULTS
    return save(ctx, caller, current, withChanges({ ...(current ?? blank), ...reset }, fields))
  })
}

export function patchService(
  ctx: Context,
  caller: KnownCaller,
  row: ServiceRef,
  { changes, precondition }: Omit<Edit<ServiceFields>, 'replace'>,
): Promise<Saved<Service>> {
  return revise(row, (current) => {
    const service = existing('service', current)
    precondition(service.version)
    return save(ctx, caller, service, withChanges(service, changes))
  })
}

async function save(
  ctx: Context,
  caller: KnownCaller,
  before: Service | undefined,
  edited: Service,
): Promise<Saved<Service>> {
  const { id, application, host, port } = edited
  const changed = changedFields(before, edited, { application, host, port, ...SERVICE_DEFAULTS })
  if (!isAdmin(caller)) {
    // Tickets are sent to the address, and those of such a service can read all of their users' data.
    const editable = ['title', 'description', ...(edited.dataAccess === 'all' ? [] : ['host', 'port'])]
    const refused = Object.keys(changed).filter((field) => !editable.includes(field))
    if (refused.length > 0) throw forbidden(`Only an admin can change ${refused.join(', ')} of this service.`)
  }
  const service = { ...edited, version: newVersion() }
  await ctx.db.commit(
    ...recheck(caller, id),
    ...store(before, service),
    ...('open' in changed ? [followRights(ctx, eq(credentials.serviceId, id))] : []),
    record(ctx, caller, before ? 'service.update' : 'service.create', { service: id, ...changed }),
  )
  return { row: service, created: !before }
}

/** Its grants, keys and tickets end. The data that came from it stays. */
export function deleteService(
  ctx: Context,
  caller: KnownCaller,
  row: ServiceRef,
  precondition: Precondition,
): Promise<void> {
  return revise(row, async (current) => {
    const service = existing('service', current)
    precondition(service.version)
    await ctx.db.commit(
      ...recheck(caller),
      ...store(service, { ...service, open: false, version: newVersion(), deletedAt: Date.now() }),
      run(orm.delete(grants).where(eq(grants.serviceId, service.id))),
      endCredentials(ctx, eq(credentials.serviceId, service.id)),
      record(ctx, caller, 'service.delete', { service: service.id }),
    )
  })
}

function store(before: Service | undefined, service: Service): Statement<void>[] {
  // A heartbeat makes no new version, so one may have come since the row was read.
  const { lastSeenAt: _seen, upUntil: _up, ...set } = service
  return [
    unchanged(services.version, eq(services.id, service.id), before?.version),
    run(orm.insert(services).values(service).onConflictDoUpdate({ target: services.id, set })),
  ]
}

export async function heartbeat(ctx: Context, id: ServiceId, ttlSeconds: number): Promise<Service> {
  const now = Date.now()
  const beat = orm.update(services).set({ lastSeenAt: now, upUntil: now + ttlSeconds * SECOND })
  const [service] = await ctx.db.commitRepeatable(one(beat.where(eq(services.id, id)).returning()))
  return existing('service', service)
}
