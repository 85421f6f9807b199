// Asks a facility for the matches of a search. The facility may still run release 0.1.0.

import type { Item } from '../client/answers.ts'
import { type Api, type Page, READ_RETRIES } from '../client/api.ts'
import { hasCode } from '../client/errors.ts'
import { retrying } from '../client/retrying.ts'
import { CommandError, EXIT } from '../errors.ts'
import type { Hint } from './hints.ts'

export interface Match extends Item {
  fields?: Record<string, (string | number)[]>
}

export type Search = { q: string; fields?: string; sort?: string }

interface MatchPage extends Page<Match> {
  total?: number
  hints?: Hint[]
}

/** The first `limit` matches, with the facility's hints about the query. */
export async function findMatches(
  api: Api,
  search: Search,
  limit = Infinity,
): Promise<{ matches: Match[]; hints: Hint[] }> {
  const pages = await Array.fromAsync(api.pages<MatchPage>('/data', search, limit)).catch(
    (error: unknown) => {
      throw isUnknownParameter(error, 'sort') ? tooOld('sort') : error
    },
  )
  return { matches: pages.flatMap(({ items }) => items).slice(0, limit), hints: pages[0]?.hints ?? [] }
}

/** Release 0.1.0 gives no total. */
export async function askTotal(api: Api, q: string): Promise<Pick<MatchPage, 'total' | 'hints'>> {
  try {
    return await retrying(() => api.get<MatchPage>('/data', { q, count: true, limit: 1 }), READ_RETRIES)
  } catch (error) {
    if (isUnknownParameter(error, 'count')) return {}
    throw error
  }
}

/** Counts page by page where the facility gives no total. */
export async function countMatches(api: Api, q: string): Promise<{ total: number; hints: Hint[] }> {
  const { total, hints = [] } = await askTotal(api, q)
  if (total !== undefined) return { total, hints }
  let counted = 0
  for await (const { items } of api.pages('/data', { q })) counted += items.length
  return { total: counted, hints }
}

export const tooOld = (task: string): CommandError =>
  new CommandError(
    `This facility cannot ${task} until it is upgraded to Matisse 0.2.0 or later.`,
    EXIT.refused,
  )

function isUnknownParameter(error: unknown, name: string): boolean {
  const errors = hasCode(error, 'invalid') ? error.problem.errors : undefined
  return (
    Array.isArray(errors) &&
    errors.some(({ pointer, detail }) => pointer === `/${name}` && detail === 'is not a known field')
  )
}
