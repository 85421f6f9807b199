import type { Site } from '../harness/site.ts'

/** Makes the shard catch up, and throws unless the search then has this many matches. */
export async function requireTotal(
  site: Site,
  expected: number,
  query: Record<string, string> = {},
): Promise<void> {
  const path = `/data?${new URLSearchParams({ ...query, count: 'true', limit: '1' })}`
  const { total } = JSON.parse((await site.send({ path })).body)
  if (total !== expected) throw new Error(`${path} found ${total} items, not ${expected}.`)
}
