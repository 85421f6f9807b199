// The stage of the check that finds objects in R2 which are missing, altered or referred to by no row.

import { eq, sql } from 'drizzle-orm'
import type { Context } from '../../../context.ts'
import { looseObjects } from '../../../db/schema/items.ts'
import { orm, run, sqlList } from '../../../db/statement.ts'
import type { Bucket } from '../../../storage/bucket.ts'
import { isDrawing } from '../../../storage/drawings.ts'
import type { Finding, Stage } from './finding.ts'
import {
  describe,
  findAssembling,
  findLoose,
  findReferences,
  type Keys,
  type Reference,
} from './references.ts'
import { type Hashing, rehash } from './rehash.ts'

// In the worst case each key, from R2 or from D1, costs a call to R2 while an admin waits for the page.
const SLICE_KEYS = 400

interface Position {
  readonly after: string
  readonly hashing?: Hashing
}

/** R2 and SQLite both order keys by their UTF-8. */
const inOrder = (a: string, b: string): number => Buffer.compare(Buffer.from(a), Buffer.from(b))

const among =
  (keys: string[]): Keys =>
  (key) =>
    sql`${key} in ${sqlList(keys)}`

/** Walks through the bucket and D1's references to it side by side, in the order of their keys. */
export const checkObjects: Stage<Position> = async (ctx, from, { deep, hashBytes }) => {
  const after = from?.after ?? ''
  const { sizes, end: listEnd } = await listObjects(ctx.bucket, after)
  const listed = among([...sizes.keys()])
  const [references, loose, assembling] = await ctx.db.commit(
    findReferences((key) => sql`${key} > ${after}`, SLICE_KEYS),
    findLoose(listed),
    findAssembling(listed),
  )
  const [end] = [listEnd, references[SLICE_KEYS - 1]?.key].filter((key) => key !== undefined).sort(inOrder)
  const present = references.filter(({ key }) => sizes.has(key))
  const whole = present.filter(({ key, size }) => sizes.get(key) === size)
  const hashed = await hashInTurn(ctx.bucket, deep ? whole : [], from?.hashing, hashBytes)

  // If an object is only partly hashed, the keys after it are left to the next page.
  const { hashing } = hashed
  const isDue = (key: string): boolean =>
    hashing ? inOrder(key, hashing.key) < 0 : end === undefined || inOrder(key, end) <= 0
  const due = references.filter(({ key }) => isDue(key))
  const known = new Set([...references.map(({ key }) => key), ...loose, ...assembling])
  const findings = [
    ...hashed.findings,
    ...due.flatMap((reference) => wrongSize(reference, sizes.get(reference.key))),
    ...due.filter(({ key }) => loose.has(key)).map(endangered),
    ...(await missing(
      ctx,
      due.filter(({ key }) => !sizes.has(key)),
    )),
    ...(await unreferenced(
      ctx,
      [...sizes.keys()].filter((key) => isDue(key) && !known.has(key) && !isDrawing(key)),
    )),
  ]
  if (!hashing) return { findings, next: end === undefined ? undefined : { after: end } }
  const done = [after, ...[...sizes.keys(), ...due.map(({ key }) => key)].filter(isDue)].sort(inOrder)
  return { findings, next: { after: done.at(-1) ?? after, hashing } }
}

/** R2 may return fewer objects than requested, or even none, before the list has ended. */
async function listObjects(
  bucket: Bucket,
  after: string,
): Promise<{ sizes: Map<string, number>; end: string | undefined }> {
  let page = await bucket.list({ limit: SLICE_KEYS, ...(after && { startAfter: after }) })
  while (page.truncated && page.objects.length === 0) {
    page = await bucket.list({ limit: SLICE_KEYS, cursor: page.cursor })
  }
  const sizes = new Map(page.objects.map(({ key, size }) => [key, size]))
  return { sizes, end: page.truncated ? page.objects.at(-1)?.key : undefined }
}

async function hashInTurn(
  bucket: Bucket,
  references: Reference[],
  begun: Hashing | undefined,
  budgetBytes: number,
): Promise<{ findings: Finding[]; hashing?: Hashing }> {
  const findings: Finding[] = []
  let left = budgetBytes
  for (const reference of references) {
    const resumed = begun?.key === reference.key ? begun : undefined
    const result = await rehash(bucket, reference, resumed, left)
    if (typeof result === 'object') return { findings, hashing: result }
    left = Math.max(0, left - reference.size + (resumed?.offset ?? 0))
    if (result !== undefined && result !== reference.sha256) {
      findings.push(damage('object_altered', reference, `has the SHA-256 ${result}, not ${reference.sha256}`))
    }
  }
  return { findings }
}

const damage = (kind: Finding['kind'], reference: Reference, what: string): Finding => ({
  kind: reference.upload === null || kind === 'object_endangered' ? kind : 'upload_damaged',
  subject: reference.key,
  item: reference.item,
  detail: `${describe(reference)} ${what}.`,
})

const wrongSize = (reference: Reference, size: number | undefined): Finding[] =>
  size === undefined || size === reference.size
    ? []
    : [damage('object_altered', reference, `has ${size} bytes, not ${reference.size}`)]

function endangered(reference: Reference): Finding {
  // The repair removes the sweep's note. If the item is purged before then, the object is left with no row,
  // and the next check reports it.
  const repair = [run(orm.delete(looseObjects).where(eq(looseObjects.key, reference.key)))]
  return { ...damage('object_endangered', reference, 'is marked for the sweep'), repair }
}

/**
 * An object is written before its row and deleted after it. So an object is only missing if its row still
 * exists after R2 has been asked for it again.
 */
async function missing({ bucket, db }: Context, unlisted: Reference[]): Promise<Finding[]> {
  const found = await Promise.all(unlisted.map(({ key }) => bucket.head(key)))
  const absent = unlisted.filter((_, at) => !found[at]).map(({ key }) => key)
  if (absent.length === 0) return []
  const lasting = await db.read(findReferences(among(absent), SLICE_KEYS))
  return lasting.map((reference) => damage('object_missing', reference, 'is not in the bucket'))
}

/**
 * D1 has a row for an object as long as the object exists. So an unknown object that is still in R2 is really
 * unreferenced, and was not just in the middle of being swept.
 */
async function unreferenced({ bucket }: Context, unknown: string[]): Promise<Finding[]> {
  const found = await Promise.all(unknown.map((key) => bucket.head(key)))
  return found
    .filter((object) => object !== null)
    .map(({ key, size, uploaded }) => ({
      kind: 'object_unreferenced',
      subject: key,
      detail: `Nothing refers to these ${size} bytes, written at ${uploaded.toISOString()}.`,
    }))
}
