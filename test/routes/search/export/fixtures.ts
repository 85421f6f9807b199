import { buffer } from 'node:stream/consumers'
import { crc32 } from 'node:zlib'
import { expect } from 'vitest'
import { fromBufferPromise } from 'yauzl'
import { indexInserted } from '../../../support/index.ts'
import { store } from '../../items/fixtures.ts'

export const CRATE = 'ro-crate-metadata.json'

export const exportUrl = (q) => `/export?${new URLSearchParams({ q })}`

/** The files of a zip by path. The reader refuses a path that leaves its folder. */
export async function unzip(reply) {
  expect(reply.status, reply.text.slice(0, 500)).toBe(200)
  const zip = await fromBufferPromise(reply.bytes, { strictFileNames: true })
  const files = new Map()
  for await (const entry of zip.eachEntry()) {
    expect(files.has(entry.fileName), entry.fileName).toBe(false)
    files.set(entry.fileName, await buffer(await zip.openReadStreamPromise(entry)))
    expect(crc32(files.get(entry.fileName)), entry.fileName).toBe(entry.crc32)
  }
  return files
}

export const dataPaths = (files) => [...files.keys()].filter((path) => path.startsWith('data/'))

export async function storeWith(client, name, bytes, metadata?, type?) {
  const item = await store(client, bytes, { name })
  if (metadata === undefined) return item
  const reply = await client.put(item.metadata_url, metadata, { headers: type && { 'content-type': type } })
  expect(reply.status, reply.text).toBe(201)
  return item
}

const columnsOf = async (facility, table, ...except) =>
  (await facility.sql(`select name from pragma_table_info('${table}')`))
    .map(({ name }) => name)
    .filter((name) => !except.includes(name))

/** Copies of an item's row and metadata, which share its objects. */
export async function multiply(facility, item, copies) {
  const record = await columnsOf(facility, 'items', 'seq', 'id')
  await facility.sql(
    `with recursive copy (n) as (select 1 union all select n + 1 from copy where n < ?2)
     insert into items (id, ${record}) select id || '-' || n, ${record} from items, copy where id = ?1`,
    item.id,
    copies,
  )
  const document = await columnsOf(facility, 'revisions', 'item_seq')
  await facility.sql(
    `insert into revisions (item_seq, ${document})
     select copy.seq, ${document.map((name) => `r.${name}`)} from items copy, revisions r
     where substr(copy.id, 1, 37) = ?1 || '-' and r.item_seq = (select seq from items where id = ?1)`,
    item.id,
  )
  await indexInserted(facility)
}
