// The vocabulary: terms that stand for several metadata keys in a query. D1 holds only the terms that a
// facility has added or changed. The others stay in the code, so that a release can improve them.

import { eq, sql } from 'drizzle-orm'
import { auditEntry } from '../../auth/audit.ts'
import type { KnownCaller } from '../../auth/caller.ts'
import { recheck } from '../../auth/policy/recheck.ts'
import type { Context } from '../../context.ts'
import type { Ref } from '../../db/database.ts'
import { type Page, type PageRequest, paged } from '../../db/page.ts'
import { newVersion, type Precondition, revise, unchanged } from '../../db/revise.ts'
import { terms } from '../../db/schema/search.ts'
import { all, mapped, must, orm, run, type Statement, sqlList } from '../../db/statement.ts'
import { conflict, notFound } from '../../problem.ts'
import { indexedName } from '../../query/places.ts'
import type { Vocabulary } from '../../query/plan.ts'
import { STANDARD_TERMS } from '../../query/terms/standard.ts'
import type { TermKey } from '../../query/terms/term-key.ts'
import type { Saved } from '../edits.ts'

const MAX_TERMS = 500
const STANDARD = 'standard'

export type TermRow = typeof terms.$inferSelect
export type Term = TermRow & { readonly keys: readonly TermKey[] }
export type TermRef = Ref<TermRow | undefined>

const standard: TermRow[] = Object.entries(STANDARD_TERMS).map(([term, keys]) => ({
  name: indexedName(term),
  term,
  keys,
  version: STANDARD,
}))

const isLive = (row: TermRow | undefined): row is Term => Boolean(row?.keys)

const overStandard = (rows: TermRow[]): Map<string, TermRow> =>
  new Map([...standard, ...rows].map((row) => [row.name, row]))

const findRows = (names: string[]): Statement<Map<string, TermRow>> =>
  mapped(
    all(
      orm
        .select()
        .from(terms)
        .where(sql`${terms.name} in ${sqlList(names)}`),
    ),
    overStandard,
  )

export const findVocabulary = (names: string[]): Statement<Vocabulary> =>
  mapped(
    findRows(names),
    (rows) => new Map([...rows.values()].filter(isLive).map((row) => [row.name, row.keys])),
  )

/** Finds a deleted term too. */
export const findTerm = (term: string): Statement<TermRow | undefined> =>
  mapped(findRows([indexedName(term)]), (rows) => rows.get(indexedName(term)))

export function listTerms({ limit, cursor = '' }: PageRequest): Statement<Page<Term>> {
  const later = mapped(all(orm.select().from(terms)), (rows) =>
    [...overStandard(rows).values()]
      .filter(isLive)
      .filter(({ name }) => name > cursor)
      .sort((a, b) => (a.name < b.name ? -1 : 1)),
  )
  return paged(later, limit, ({ name }) => name)
}

/** The standard terms do not count towards the limit, and are far fewer. */
export const listAllTerms = (): Statement<Term[]> =>
  mapped(listTerms({ limit: 2 * MAX_TERMS }), ({ rows }) => rows)

export function requireTerm(row: TermRow | undefined): Term {
  if (isLive(row)) return row
  throw notFound('There is no such term. GET /vocabulary lists them.')
}

export function putTerm(
  ctx: Context,
  caller: KnownCaller,
  row: TermRef,
  { term, keys }: Pick<Term, 'term' | 'keys'>,
  precondition: Precondition,
): Promise<Saved<Term>> {
  return revise(row, async (current) => {
    precondition(isLive(current) ? current.version : undefined)
    const saved = { name: indexedName(term), term, keys, version: newVersion() }
    await ctx.db.commit(
      ...recheck(caller),
      ...store(current, saved),
      must(sql`(select count(*) from ${terms} where keys is not null) <= ${MAX_TERMS}`, () =>
        conflict('too_many_terms', `A facility has at most ${MAX_TERMS} terms. Delete one first.`),
      ),
      auditEntry(ctx, caller, 'term.put', { term }),
    )
    return { row: saved, created: !isLive(current) }
  })
}

export function deleteTerm(
  ctx: Context,
  caller: KnownCaller,
  row: TermRef,
  precondition: Precondition,
): Promise<void> {
  return revise(row, async (current) => {
    const { name, term, version } = requireTerm(current)
    precondition(version)
    const isStandard = standard.some((entry) => entry.name === name)
    await ctx.db.commit(
      ...recheck(caller),
      ...store(current, { name, term, keys: null, version: newVersion() }),
      ...(isStandard ? [] : [run(orm.delete(terms).where(eq(terms.name, name)))]),
      auditEntry(ctx, caller, 'term.delete', { term }),
    )
  })
}

const store = (before: TermRow | undefined, row: TermRow): Statement<void>[] => [
  unchanged(
    terms.version,
    eq(terms.name, row.name),
    before?.version === STANDARD ? undefined : before?.version,
  ),
  run(orm.insert(terms).values(row).onConflictDoUpdate({ target: terms.name, set: row })),
]
