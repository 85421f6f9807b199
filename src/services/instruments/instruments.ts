import { and, between, eq, getTableColumns, gt, isNull, or, type SQL, sql } from 'drizzle-orm'
import { auditEntry } from '../../auth/audit.ts'
import type { KnownCaller } from '../../auth/caller.ts'
import { followRights } from '../../auth/credentials/credentials.ts'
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
import { instruments } from '../../db/schema/instruments.ts'
import { all, mapped, one, orm, run, type Statement } from '../../db/statement.ts'
import type { ApplicationId, InstrumentId } from '../../ids.ts'
import { forbidden } from '../../problem.ts'
import { SECOND } from '../../time.ts'
import { followDeletion } from '../deletion.ts'
import { type Changes, changedFields, type Edit, type Saved, withChanges } from '../edits.ts'
import { refuseRetired, requireExisting } from '../retired-ids.ts'

export type Instrument = typeof instruments.$inferSelect
export type InstrumentRef = Ref<Instrument | undefined>

type Essentials = Pick<Instrument, 'application' | 'host' | 'port'>
type Options = Pick<Instrument, 'title' | 'description' | 'open' | 'maxTicketTtl' | 'dataAccess'>
export type InstrumentFields = Essentials & Options

const DESCRIPTIVE_DEFAULTS = { title: null, description: null }
export const INSTRUMENT_DEFAULTS: Options = {
  ...DESCRIPTIVE_DEFAULTS,
  open: false,
  maxTicketTtl: 43_200,
  dataAccess: 'own',
}

/** Finds a deleted instrument too. */
export const findInstrument = (id: InstrumentId): Statement<Instrument | undefined> =>
  one(orm.select().from(instruments).where(eq(instruments.id, id)))

const instrumentAndRole = prepared((id: SQL, user: SQL, now: SQL) => {
  const fields = { ...getTableColumns(instruments), managed: sql<number>`${managesNow(user, id, now)}` }
  const found = lookUp(fields, sql`from ${instruments} where id = ${id}`)
  return mapped(found, (row) => {
    if (!row) return undefined
    const { managed, ...instrument } = row
    return { instrument, managed: managed === 1 }
  })
})

/** Queues one read of the instrument, and of whether `user` is one of its managers. */
export function deferInstrument(
  db: Database,
  id: InstrumentId,
  user: IdSql,
): { row: InstrumentRef; managed: Ref<boolean> } {
  const both = db.defer(instrumentAndRole(id, user, Date.now()))
  return {
    row: partOf(both, (found) => found?.instrument),
    managed: partOf(both, (found) => found?.managed ?? false),
  }
}

export function listInstruments(
  application: ApplicationId | undefined,
  { limit, cursor = '' }: PageRequest,
): Statement<Page<Instrument>> {
  const listed = and(
    gt(instruments.id, sql`${cursor}`),
    isNull(instruments.deletedAt),
    application && runs(application),
  )
  const query = orm.select().from(instruments).where(listed).orderBy(instruments.id)
  return paged(all(query.limit(limit + 1)), limit, ({ id }) => id)
}

/** An application such as `scope` also matches `scope/2.1`. No character of a version sorts after `~`. */
const runs = (application: ApplicationId): SQL | undefined =>
  or(
    eq(instruments.application, application),
    between(sql`${instruments.application}`, `${application}/`, `${application}/~`),
  )

export function statusOf({ upUntil }: Instrument): 'unknown' | 'up' | 'down' {
  if (upUntil === null) return 'unknown'
  return upUntil > Date.now() ? 'up' : 'down'
}

export function putInstrument(
  ctx: Context,
  caller: KnownCaller,
  target: { id: InstrumentId; row: InstrumentRef },
  fields: Essentials & Changes<Options>,
  precondition: Precondition,
): Promise<Saved<Instrument>> {
  const { application, host, port } = fields
  const unseen = { lastSeenAt: null, upUntil: null, createdAt: Date.now(), deletedAt: null, version: '' }
  const blank: Instrument = { id: target.id, application, host, port, ...INSTRUMENT_DEFAULTS, ...unseen }
  return revise(target.row, (current) => {
    refuseRetired('service', current)
    precondition(current?.version)
    const reset = isAdmin(caller) ? INSTRUMENT_DEFAULTS : DESCRIPTIVE_DEFAULTS
    return save(ctx, caller, current, withChanges({ ...(current ?? blank), ...reset }, fields))
  })
}

export function patchInstrument(
  ctx: Context,
  caller: KnownCaller,
  row: InstrumentRef,
  { changes, precondition }: Omit<Edit<InstrumentFields>, 'replace'>,
): Promise<Saved<Instrument>> {
  return revise(row, (current) => {
    const instrument = requireExisting('service', current)
    precondition(instrument.version)
    return save(ctx, caller, instrument, withChanges(instrument, changes))
  })
}

async function save(
  ctx: Context,
  caller: KnownCaller,
  before: Instrument | undefined,
  edited: Instrument,
): Promise<Saved<Instrument>> {
  const { id, application, host, port } = edited
  const changed = changedFields(before, edited, { application, host, port, ...INSTRUMENT_DEFAULTS })
  if (!isAdmin(caller)) {
    // Tickets are sent to the instrument's address. If they can read all of a user's data, only an admin may
    // change that address.
    const editable = ['title', 'description', ...(edited.dataAccess === 'all' ? [] : ['host', 'port'])]
    const refused = Object.keys(changed).filter((field) => !editable.includes(field))
    if (refused.length > 0) throw forbidden(`Only an admin can change ${refused.join(', ')} of this service.`)
  }
  const instrument = { ...edited, version: newVersion() }
  await ctx.db.commit(
    ...recheck(caller, id),
    ...store(before, instrument),
    ...('open' in changed ? [followRights(ctx, eq(credentials.serviceId, id))] : []),
    auditEntry(ctx, caller, before ? 'service.update' : 'service.create', { service: id, ...changed }),
  )
  return { row: instrument, created: !before }
}

/** The instrument's grants, keys and tickets end. The items that came from it stay. */
export function deleteInstrument(
  ctx: Context,
  caller: KnownCaller,
  row: InstrumentRef,
  precondition: Precondition,
): Promise<void> {
  return revise(row, async (current) => {
    const instrument = requireExisting('service', current)
    precondition(instrument.version)
    await ctx.db.commit(
      ...recheck(caller),
      ...store(instrument, { ...instrument, open: false, version: newVersion(), deletedAt: Date.now() }),
      ...followDeletion(ctx, 'service', instrument.id),
      auditEntry(ctx, caller, 'service.delete', { service: instrument.id }),
    )
  })
}

function store(before: Instrument | undefined, instrument: Instrument): Statement<void>[] {
  // Leave the heartbeat's columns alone. A heartbeat does not change the version, so one may have arrived
  // unnoticed since the row was read.
  const { lastSeenAt: _seen, upUntil: _up, ...set } = instrument
  return [
    unchanged(instruments.version, eq(instruments.id, instrument.id), before?.version),
    run(orm.insert(instruments).values(instrument).onConflictDoUpdate({ target: instruments.id, set })),
  ]
}

export async function heartbeat(ctx: Context, id: InstrumentId, ttlSeconds: number): Promise<Instrument> {
  const now = Date.now()
  const beat = orm.update(instruments).set({ lastSeenAt: now, upUntil: now + ttlSeconds * SECOND })
  const [instrument] = await ctx.db.commitRepeatable(one(beat.where(eq(instruments.id, id)).returning()))
  return requireExisting('service', instrument)
}
