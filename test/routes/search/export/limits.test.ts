import { describe, expect, it } from 'vitest'
import { useFacility } from '../../../support/facility.ts'
import { CRATE, dataPaths, exportUrl, multiply, storeWith, unzip } from './fixtures.ts'

const LIMIT = 100_000
const facility = useFacility({ vars: { MAX_EXPORT_BYTES: String(LIMIT) } })

/** Does what each refusal says. Each download is the paths in a zip, or the URL of an item. */
async function downloadInParts(client, url) {
  const reply = await client.get(url)
  if (reply.status !== 413) return [dataPaths(await unzip(reply))]
  const { first, item, rest } = reply.json
  const part = first ? [dataPaths(await unzip(await client.get(first)))] : []
  return [...part, ...(item ? [item] : []), ...(await downloadInParts(client, rest))]
}

describe('an export of too many bytes', () => {
  it('is refused with parts that hold each match once', async () => {
    const { admin } = facility
    const sizes = { a: 10, b: LIMIT + 1, c: LIMIT / 2, d: LIMIT / 2, e: LIMIT }
    const urls = {}
    for (const [name, size] of Object.entries(sizes)) {
      urls[name] = (await storeWith(admin, `${name}.raw`, Buffer.alloc(size))).url
      await storeWith(admin, `${name}.txt`, 'no match')
    }
    const refused = await admin.get(exportUrl('@name~.raw'))
    expect(refused.json).toMatchObject({ status: 413, code: 'export_too_large', limit: LIMIT })
    expect(refused.json.detail).toMatch(/100000 bytes.*Narrow the search/)
    expect(await downloadInParts(admin, exportUrl('@name~.raw'))).toEqual([
      ['data/e.raw'],
      ['data/c.raw', 'data/d.raw'],
      urls.b,
      ['data/a.raw'],
    ])

    await storeWith(admin, 'later.raw', 'would not fit into the first part')
    const part = await admin.get(refused.json.first)
    expect(part.headers.get('content-disposition')).toMatch(/-part-\d+\.zip/)
    expect(`${(await unzip(part)).get(CRATE)}`).toContain('a part of the matches')
  })

  it('counts the metadata', async () => {
    const { id, url } = await storeWith(facility.admin, 'full', Buffer.alloc(LIMIT), 'a=1\n')
    expect((await facility.admin.get(exportUrl(`@id=${id}`))).json).toMatchObject({ first: null, item: url })
  })
})

describe('an export of many items', () => {
  it('takes 9,000, and refuses one more', { timeout: 120_000 }, async () => {
    const ada = await facility.user()
    await multiply(facility, await storeWith(ada, 'frame.tif', 'pixels', 'a=1\n'), 9000)
    const refused = await ada.get('/export')
    expect(refused.json).toMatchObject({ status: 413, limit: 9000 })
    const files = await unzip(await ada.get(refused.json.first))
    expect(files.size).toBe(1 + 2 * 9000)
    expect(`${files.get('metadata/frame (9000).tif.txt')}`).toBe('a=1\n')
    expect(dataPaths(await unzip(await ada.get(refused.json.rest)))).toEqual(['data/frame.tif'])
  })

  it('holds documents of very different sizes, each under its own name', async () => {
    await facility.restart({ vars: { MAX_EXPORT_BYTES: '' } })
    const bob = await facility.user()
    const documents = [1, 400_000, 2, 3, 400_000].map((size, at) => `a${at}=${'x'.repeat(size)}\n`)
    for (const [at, document] of documents.entries()) await storeWith(bob, `${at}`, '', document)
    const files = await unzip(await bob.get('/export'))
    expect(documents.map((_, at) => `${files.get(`metadata/${at}.txt`)}`)).toEqual(documents)
  })
})
