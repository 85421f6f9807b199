// Says which values the matches of a search have, under the keys that are asked for or that tell them apart
// best.

import type { Caller } from '../../auth/caller.ts'
import { mayReadMetadata } from '../../auth/policy/item-policy.ts'
import type { Context } from '../../context.ts'
import type { TallyAnswer } from '../../index/answers/tally.ts'
import { ask, askUntil, type Index } from '../../index/merging/asking.ts'
import { addUp, countFacets, type Facet, type Sum } from '../../index/merging/facets.ts'
import { parseKey } from '../../query/keys.ts'
import { isUnder, placeOf, queryKey } from '../../query/places.ts'
import { placesOf, type Selector } from '../../query/plan.ts'
import { keyFor } from '../../query/query-for.ts'
import { TEXTS } from '../../query/values/scales.ts'
import { mergeKeys } from './fields.ts'
import { openIndex, type Search } from './prepare.ts'
import { listAllTerms } from './vocabulary.ts'

const MAX_CHOSEN_KEYS = 8
// Keys are chosen by looking at this many of the newest matches, and at this many of their commonest keys.
const SAMPLED_ITEMS = 200
const SAMPLED_KEYS = 500
const SAMPLED_CHARS = 200_000
const SAMPLED_VALUE_CHARS = 1_000_000
const RECORD_KEYS = ['@service', '@owner', '@type']

export interface Facets {
  readonly total: number
  /** Under each key as it was written. */
  readonly facets: ReadonlyMap<string, Facet>
}

interface Named extends Selector {
  readonly written: string
}

/** The facets of the search's columns. If it has none, the keys are chosen. */
export async function findFacets(ctx: Context, caller: Caller, query: Search): Promise<Facets> {
  const { index, selectorOf } = await openIndex(ctx, caller, query)
  const asked = query.columns.map((key) => ({ written: key.written, ...selectorOf(key) }))
  const keys = asked.length > 0 ? asked : await tellingKeys(ctx, caller, index)
  const { total, facets } = await countFacets(index, keys)
  return { total, facets: new Map(keys.map(({ written }, at) => [written, facets[at] as Facet])) }
}

async function tellingKeys(ctx: Context, caller: Caller, index: Index): Promise<Named[]> {
  const sampling = {
    ...index.scope,
    sample: SAMPLED_ITEMS,
    maxValues: SAMPLED_ITEMS,
    maxChars: SAMPLED_VALUE_CHARS,
  }
  const sizeOf = (answers: readonly TallyAnswer[]): number =>
    answers.reduce((sum, { total }) => sum + total, 0)
  const sizes = await askUntil(
    index,
    (stub, head) => stub.tally(head, { ...sampling, keys: [] }),
    (answers) => sizeOf(answers) >= SAMPLED_ITEMS,
  )
  const heads = index.heads.filter((_, at) => sizes[at]?.total && sizeOf(sizes.slice(0, at)) < SAMPLED_ITEMS)
  const { preferred, others } = await candidates(ctx, caller, { ...index, heads })
  const keys = [...preferred, ...others]
  const answers = await ask(index, heads, (stub, head) => stub.tally(head, { ...sampling, keys }))
  const scored = keys.map((key, at) => ({
    key,
    score:
      (at < preferred.length ? 2 : 1) * scoreOf(addUp(answers.flatMap(({ tallies }) => tallies[at] ?? []))),
  }))
  const best = scored.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)
  return best.slice(0, MAX_CHOSEN_KEYS).map(({ key }) => key)
}

/** Terms and the record's keys are preferred, since they mean the same for every instrument. */
async function candidates(
  ctx: Context,
  caller: Caller,
  index: Index,
): Promise<{ preferred: Named[]; others: Named[] }> {
  const named = (written: string, vocabulary = new Map()): Named => ({
    written,
    places: placesOf(
      parseKey(written, (fault) => new Error(fault)),
      vocabulary,
    ),
    unit: undefined,
  })
  const ofRecord = RECORD_KEYS.map((written) => named(written))
  if (!mayReadMetadata(caller)) return { preferred: ofRecord, others: [] }

  const question = { ...index.scope, sample: SAMPLED_ITEMS, maxChars: SAMPLED_CHARS }
  const [terms, answers] = await Promise.all([
    ctx.db.read(listAllTerms()),
    ask(index, index.heads, (stub, head) => stub.keys(head, question)),
  ])
  const vocabulary = new Map(terms.map(({ name, keys }) => [name, keys]))
  const known = mergeKeys(answers)
    .keys.sort((a, b) => b.count - a.count)
    .slice(0, SAMPLED_KEYS)
  const paths = known.map(({ path }) => ({ path, name: placeOf(path).name }))
  const covers = ({ places }: Named, { path, name }: (typeof paths)[number]): boolean =>
    places.some((place) => place.name === name && isUnder(path, place))
  const ofTerms = terms
    .map(({ term }) => named(queryKey([term]), vocabulary))
    .filter((term) => paths.some((path) => covers(term, path)))
  const uncovered = paths.filter((path) => !ofTerms.some((term) => covers(term, path)))
  return {
    preferred: [...ofTerms, ...ofRecord],
    others: uncovered.map(({ path }) => named(keyFor(path), vocabulary)),
  }
}

/**
 * High for a key that many items have and that splits them into a few even groups. Nothing for a key that is
 * the same in all, or whose text differs in nearly all, as a file's name does.
 */
function scoreOf({ count, scales, values }: Sum): number {
  const uses = values.reduce((sum, value) => sum + value.count, 0)
  const isScattered = values.length > Math.max(MAX_CHOSEN_KEYS, count / 2)
  if (values.length < 2 || (isScattered && scales[0]?.scale === TEXTS)) return 0
  // An array, such as a spectrum, puts each item into most of the groups.
  if (uses > 3 * count) return 0
  const bits = values.reduce((sum, value) => sum - (value.count / uses) * Math.log2(value.count / uses), 0)
  // Beyond about eight groups, more make a filter no better.
  return count * (isScattered ? 1 : Math.min(bits, 3) - Math.max(0, bits - 4) / 2)
}
