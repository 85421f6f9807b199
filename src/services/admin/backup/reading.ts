// The server's side of `matisse backup`: it hands out the rows of each part page by page, and the files.

import { and, eq, sql } from 'drizzle-orm'
import { auditEntry } from '../../../auth/audit.ts'
import type { KnownCaller } from '../../../auth/caller.ts'
import type { Context } from '../../../context.ts'
import { type Page, paged } from '../../../db/page.ts'
import { facility } from '../../../db/schema/facility.ts'
import { items, revisions, seqOf } from '../../../db/schema/items.ts'
import { restoreIsOpen } from '../../../db/schema/restores.ts'
import { all, computed, must, one, orm, run, type Statement } from '../../../db/statement.ts'
import { conflict, notFound, Problem } from '../../../problem.ts'
import type { Part, RowOf } from '../../../shared/backup-format.ts'
import { type CompleteItem, hasBytes } from '../../items/items.ts'
import { withDocument } from './documents.ts'
import { SOURCES } from './sources.ts'

const PAGE_ROWS = 500

export type Key = readonly (string | number)[]
type Fields = Record<string, unknown>

interface Found {
  readonly fields: Fields
  readonly lasts: number
  /** The key of a revision's object in R2. Null in the other parts. */
  readonly document: string | null
}

/** A backup of a half-restored facility would look like a complete one. */
const notRestoring = (): Statement<void> =>
  must(sql`not ${restoreIsOpen()}`, () =>
    conflict('restore_unfinished', 'This facility is being restored. Finish that before backing it up.'),
  )

/** Returns the facility's id, and gives it one if this is its first backup. */
export async function startBackup(ctx: Context, caller: KnownCaller): Promise<string> {
  const fresh = crypto.randomUUID()
  const [, , found] = await ctx.db.commit(
    notRestoring(),
    run(sql`insert into ${facility} (id) select ${fresh} where not exists (select 1 from ${facility})`),
    one(orm.select().from(facility)),
    auditEntry(ctx, caller, 'backup.start', {}),
  )
  return found?.id ?? fresh
}

/** Rows that a backup leaves out still count towards the page, so a short or empty page may have a next. */
export async function readPart(
  ctx: Context,
  caller: KnownCaller,
  part: Part,
  after: Key | undefined,
): Promise<Page<Fields>> {
  const { table, columns, key, lasting, pageRows = PAGE_ROWS } = SOURCES[part]
  const order = sql.join(
    key.map((field) => columns[field] ?? sql``),
    sql`, `,
  )
  const query = orm
    .select({
      fields: columns,
      lasts: computed('lasts', sql<number>`${lasting?.() ?? sql`true`}`),
      document: computed('document', part === 'revisions' ? sql`${revisions.objectKey}` : sql`null`),
    })
    .from(table)
    .where(after && sql`(${order}) > ${after}`)
    .orderBy(order)
  const found = all(query.limit(pageRows + 1)) as Statement<Found[]>
  const [, { rows, next }] = await ctx.db.commit(
    notRestoring(),
    paged(found, pageRows, ({ fields }) => JSON.stringify(key.map((field) => fields[field]))),
    auditEntry(ctx, caller, 'backup.read', { part }),
  )
  const whole = ({ fields, document }: Found): Fields | Promise<Fields> =>
    part === 'revisions' ? withDocument(ctx, fields as RowOf<'revisions'>, document) : fields
  return { rows: await Promise.all(rows.filter(({ lasts }) => lasts).map(whole)), next }
}

/**
 * Finds the file of an item, even a trashed one, or of its revision `number`. A revision's file is returned
 * in the form of an item, so that both are downloaded in the same way.
 */
export async function findFile(
  ctx: Context,
  caller: KnownCaller,
  id: string,
  number: number | undefined,
): Promise<CompleteItem> {
  const { size, sha256, contentType, objectKey } = revisions
  const wanted = and(eq(revisions.itemSeq, seqOf(id)), eq(revisions.number, number ?? 0))
  const [item, document] = await ctx.db.commit(
    one(orm.select().from(items).where(eq(items.id, id))),
    one(orm.select({ size, sha256, contentType, objectKey }).from(revisions).where(wanted)),
  )
  const file = item && (number === undefined ? item : document && { ...item, ...document })
  if (!file || !hasBytes(file) || file.objectKey === null) throw notFound('There is no such file.')
  await ctx.db.commit(auditEntry(ctx, caller, 'backup.download', { item: id, revision: number }))
  if (await ctx.bucket.head(file.objectKey)) return file
  throw new Problem(410, 'bytes_lost', `The bucket has lost a file of the item ${id}.`)
}
