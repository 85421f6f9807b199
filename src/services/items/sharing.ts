import { eq, type SQL, sql } from 'drizzle-orm'
import { auditEntry } from '../../auth/audit.ts'
import type { KnownCaller } from '../../auth/caller.ts'
import { type AudienceKind, audience } from '../../auth/policy/audiences.ts'
import { isPublic } from '../../auth/policy/item-policy.ts'
import { recheck } from '../../auth/policy/recheck.ts'
import { sha256Of } from '../../bytes.ts'
import type { Context } from '../../context.ts'
import type { Ref } from '../../db/database.ts'
import { editConflict, newVersion, type Precondition, revise, unchanged } from '../../db/revise.ts'
import { groups, users } from '../../db/schema/accounts.ts'
import { items } from '../../db/schema/items.ts'
import { shares } from '../../db/schema/sharing.ts'
import {
  countRows,
  insertRows,
  mapped,
  must,
  orm,
  run,
  type Statement,
  selectRaw,
  sqlList,
} from '../../db/statement.ts'
import { invalid } from '../../problem.ts'
import { toOptionalRfc3339 } from '../../time.ts'
import { announce } from '../announce.ts'
import { type Changes, withChanges } from '../edits.ts'
import { deletedAudiences } from '../stale-shares.ts'
import { isCurrent, noSuchItem } from './items.ts'

const LIFTED_AT_ONCE = 2000

export interface Sharing {
  readonly users: readonly string[]
  readonly groups: readonly string[]
  readonly publicFrom: number | null
}

export interface SharedItem extends Sharing {
  readonly id: string
  readonly seq: number
  readonly version: string
}

const audiencesIn = ({ users, groups }: Sharing): string[] => [
  ...users.map((id) => audience('user', id)),
  ...groups.map((id) => audience('group', id)),
]

/** Derived from the content, so that renaming the item does not fail an `If-Match`. */
export const sharingVersion = (sharing: Sharing): string =>
  sha256Of(JSON.stringify([audiencesIn(sharing), sharing.publicFrom])).slice(0, 16)

export function findSharing(itemId: string): Statement<SharedItem | undefined> {
  const found = selectRaw<Omit<SharedItem, 'users' | 'groups'> & { audiences: string }>(sql`
    select id, seq, version, public_from as "publicFrom",
      (select json_group_array(audience) from ${shares} where item_seq = seq) as audiences
    from ${items} where ${isCurrent(itemId)}`)
  return mapped(found, ([row]) => {
    if (!row) return undefined
    const audiences = (JSON.parse(row.audiences) as string[]).map((text) => text.split(':'))
    const idsOf = (wanted: AudienceKind): string[] =>
      audiences.flatMap(([kind, id]) => (kind === wanted && id ? [id] : [])).sort()
    return { ...row, users: idsOf('user'), groups: idsOf('group') }
  })
}

export async function share(
  ctx: Context,
  caller: KnownCaller,
  row: Ref<SharedItem | undefined>,
  changes: Changes<Sharing>,
  precondition: Precondition,
): Promise<Sharing> {
  return revise(row, async (before) => {
    if (!before) throw noSuchItem()
    precondition(sharingVersion(before))
    const wanted = withChanges<Sharing>(before, changes)
    const after = { ...(await requireReaders(ctx, before, wanted)), publicFrom: wanted.publicFrom }
    if (sharingVersion(after) === sharingVersion(before)) return after

    const { publicFrom, ...readers } = after
    const publishedAt = isPublic(after) ? Date.now() : null
    const thisOne = eq(items.seq, before.seq)
    await ctx.db.commit(
      ...recheck(caller),
      unchanged(items.version, isCurrent(before.id), before.version),
      must(noneDeleted(audiencesIn(after)), editConflict),
      run(orm.update(items).set({ publicFrom, publishedAt, version: newVersion() }).where(thisOne)),
      run(orm.delete(shares).where(eq(shares.itemSeq, before.seq))),
      ...insertRows(
        shares,
        audiencesIn(after).map((audience) => ({ itemSeq: before.seq, audience, listed: true })),
      ),
      announce(ctx, 'sharing', thisOne),
      auditEntry(ctx, caller, 'item.share', {
        item: before.id,
        ...readers,
        public_from: toOptionalRfc3339(publicFrom),
      }),
    )
    return after
  })
}

const noneDeleted = (audiences: string[]): SQL =>
  sql`not exists (select 1 from ${sqlList(audiences)} where value in ${deletedAudiences()})`

/**
 * Returns the wanted users and groups that exist. An unknown id is refused, because the item would be shared
 * with whoever gets that id later. But an id that was already listed and has since been deleted is just
 * dropped: its share is only waiting for the sweep.
 */
async function requireReaders(
  { db }: Context,
  before: Sharing,
  wanted: Sharing,
): Promise<Pick<Sharing, 'users' | 'groups'>> {
  const known = (table: typeof users | typeof groups, ids: readonly string[]): Statement<{ id: string }[]> =>
    selectRaw(sql`select id from ${table} where id in ${sqlList(ids)} and deleted_at is null`)
  const [foundUsers, foundGroups] = await db.commit(known(users, wanted.users), known(groups, wanted.groups))
  const unknown = (kind: AudienceKind, found: { id: string }[]) =>
    wanted[`${kind}s`].flatMap((id, index) =>
      found.some((row) => row.id === id) || before[`${kind}s`].includes(id)
        ? []
        : [{ pointer: `/${kind}s/${index}`, detail: `There is no ${kind} ${id}.` }],
    )
  const errors = [...unknown('user', foundUsers), ...unknown('group', foundGroups)]
  if (errors.length > 0) throw invalid(...errors)
  const sorted = (found: { id: string }[]): string[] => found.map(({ id }) => id).sort()
  return { users: sorted(foundUsers), groups: sorted(foundGroups) }
}

/**
 * For the sweep: marks items whose embargo has ended as published, and tells the change feed. The items are
 * public from the end of the embargo even before this runs.
 */
export async function liftEmbargoes(ctx: Context): Promise<{ more: boolean }> {
  const now = Date.now()
  const slice = sql`(select seq from ${items} indexed by embargoed_items
    where public_from is not null and published_at is null and public_from <= ${now}
    order by public_from, seq limit ${LIFTED_AT_ONCE})`
  const [lifted] = await ctx.db.commitRepeatable(
    countRows(slice),
    announce(ctx, 'embargo', sql`seq in ${slice}`),
    run(sql`update ${items} set published_at = ${now} where seq in ${slice}`),
  )
  return { more: lifted === LIFTED_AT_ONCE }
}
