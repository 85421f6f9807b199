import { expect } from 'vitest'

// Every way of meeting an item. Each part of an item holds a mark, and a way shows it if that is in the reply.

const MARKS = {
  id: (item) => item.id,
  name: (item) => `name${item.number}x`,
  bytes: (item) => `bytes${item.number}x`,
  key: (item) => `key${item.number}x`,
  value: (item) => `value${item.number}x`,
}
export const markOf = (part, item) => MARKS[part](item)

const isPublic = (model, _who, item) => model.isPublic(item)
const by = (rule) => (model, who, item) => model[rule](who, item)
const inTrash = (model, who, item) => item.state === 'trashed' && model.keeps(who, item, 'read')
const oversees = (model, who, item) => item.state === 'stored' && model.keeps(who, item, 'read')
// A cookie whose session has ended counts as none.
const onPage = (model, who, item) => model.reads(who, item) || model.isPublic(item)

const total = (json) => [json.total]
// Saying nothing of a key tells that some item has it.
const unhinted = (json, item) => (json.hints?.length === 0 ? markOf('key', item) : '')
const weighed = ({ total, facets: { weight } }) => [
  total,
  weight.count,
  weight.histogram.reduce((sum, { count }) => sum + count, 0),
]

/**
 * `counts` gives numbers in the reply that must equal how many items may be shown. A way that `chooses` need not
 * show all of those. `reads` gives what the reply tells, if that is not its text. Nx ends a mark of the item, so that
 * a hint could lead from a misspelling to the mark.
 */
const WAYS = [
  { path: '/data/ID', part: 'bytes', shows: by('reads') },
  { path: '/data/ID/info', part: 'name', shows: by('seesRecord') },
  { path: '/data/ID/metadata', part: 'key', shows: by('reads') },
  { path: '/data/ID/metadata/fields', part: 'key', shows: by('reads') },
  { path: '/data/ID/sharing', part: 'id', shows: oversees },
  { path: '/data?limit=1000', part: 'id', shows: by('lists') },
  { path: '/data?limit=1000&q=gold', part: 'id', shows: by('listsContent') },
  { path: '/fields?limit=1000', part: 'key', shows: by('listsContent') },
  { path: '/data?count=true&limit=3', part: 'id', shows: by('lists'), counts: total },
  { path: '/data?count=true&limit=3&sort=-tag', part: 'id', shows: by('listsContent'), counts: total },
  { path: '/data.csv?fields=tag', part: 'value', shows: by('listsContent') },
  { path: '/facets?keys=@name', part: 'name', shows: by('lists'), counts: total },
  { path: '/facets?keys=tag,weight', part: 'value', shows: by('listsContent'), counts: weighed },
  { path: '/facets?q=gold', part: 'key', shows: by('listsContent'), counts: total, chooses: true },
  { path: '/data?q=-keyNx=lead', part: 'key', shows: by('listsContent'), reads: unhinted },
  { path: '/data?q=kezNx=gold', part: 'key', shows: by('listsContent'), chooses: true },
  { path: '/data?q=tag=v%C3%A1lueNx', part: 'value', shows: by('listsContent'), chooses: true },
  { path: '/export?q=gold', part: 'bytes', shows: by('listsContent') },
  { path: '/changes?limit=1000', part: 'name', shows: by('lists') },
  { path: '/trash?limit=1000', part: 'id', shows: inTrash },
  { path: '/sitemap.xml', part: 'id', shows: isPublic },
  { path: '/console/items/ID', part: 'name', shows: onPage },
  { path: '/console/items?q=gold', part: 'id', shows: onPage },
]

export const WAY_COUNT = WAYS.length

/** What the model lets the caller meet of the item, to tell whose view a step has changed. */
export const viewOf = (model, who, item) => WAYS.map(({ shows }) => shows(model, who, item)).join()

/** The text of the pages that follow a search's first. A cursor must be the place of the last item shown. */
async function laterPages(client, reply, label) {
  if (!reply.text.startsWith('{"items"') || !reply.json.next?.includes('/data?')) return ''
  const { items, next } = reply.json
  const cursor = new URL(next).searchParams.get('cursor')
  const marks =
    Buffer.from(cursor, 'base64url')
      .toString()
      .match(/value\d+x/g) ?? []
  const isSorted = next.includes('sort=')
  expect(marks, label).toEqual(isSorted ? [items.at(-1).name.replace('name', 'value')] : [])
  const following = await client.get(next)
  // A cursor that leads to nothing would tell of an item beyond it.
  expect(following.json.items.length, label).toBeGreaterThan(0)
  return following.text + (await laterPages(client, following, label))
}

/** Asks in every way: about the item where a way names one, and about all items where it is a list. */
export async function look({ facility, model, count }, who, item) {
  const ask = async ({ path, part, shows, counts, chooses, reads }) => {
    const isPage = path.startsWith('/console')
    if (isPage && !['session', 'anonymous'].includes(who.kind)) return
    const target = path.replace('ID', item.id).replace('Nx', `${item.number}x`)
    const client = who.token ? facility.bearer(who.token) : facility.anonymous
    const reply = isPage
      ? await facility.anonymous.get(target, { headers: who.token && { cookie: `matisse=${who.token}` } })
      : await client.get(target)
    const label = `${path} for ${who.user ?? who.service ?? 'anyone'}'s ${who.kind}`
    expect(reply.status, label).toBeLessThan(500)

    const asked = path.includes('ID') || reads ? [item] : model.items
    // A refusal may repeat the id that it was asked about.
    const text =
      part === 'id' && reply.status >= 400 ? '' : reply.text + (await laterPages(client, reply, label))
    const told = reads ? reads(reply.json, item) : text
    const shown = asked.filter((each) => told.includes(markOf(part, each))).map(({ number }) => number)
    const allowed = asked.filter((each) => shows(model, who, each)).map(({ number }) => number)
    expect(shown, label).toEqual(chooses ? shown.filter((number) => allowed.includes(number)) : allowed)
    const counted = counts && reply.status === 200 ? counts(reply.json) : []
    expect(counted, label).toEqual(counted.map(() => allowed.length))
    count(`shown ${path}`, shown.length)
    count(`hidden ${path}`, asked.length - shown.length)
  }
  // All are waited for, so that none is still under way when the next history begins.
  const failure = (await Promise.allSettled(WAYS.map(ask))).find(({ reason }) => reason)
  if (failure) throw failure.reason
}

export async function follow({ facility, model, count }, link) {
  const { text } = await facility.anonymous.get(link.url)
  const opens = model.opens(link)
  expect(text === markOf('bytes', link.item), `${link.maker.user}'s link`).toBe(opens)
  count(`${opens ? 'shown' : 'hidden'} link`)
}

/** The answer to a write may show of an item only what its caller could have read of it. */
export function inspect({ model, count }, who, request, text) {
  for (const item of model.items) {
    // A restore answers before the model has followed it.
    const stored = { ...item, state: 'stored' }
    const allowed = { name: model.seesRecord(who, stored), key: model.reads(who, stored), bytes: false }
    const shown = Object.keys(allowed).filter((part) => text.includes(markOf(part, item)))
    const label = `${request.replace(/^\w+ /, '')} for ${who.user ?? who.service}'s ${who.kind}`
    expect(
      shown.filter((part) => !allowed[part]),
      label,
    ).toEqual([])
    if (text.includes(item.id)) count(`${shown.length > 0 ? 'shown' : 'hidden'} in the answer to a write`)
  }
}
