import { randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { ROCrate, Validator } from 'ro-crate'
import { beforeAll, describe, expect, it } from 'vitest'
import { MIB, sha256 } from '../../../support/bytes.ts'
import type { Client } from '../../../support/client.ts'
import { useFacility } from '../../../support/facility.ts'
import { reserve, ticketFor } from '../../items/fixtures.ts'
import { CRATE, dataPaths, exportUrl, storeWith, unzip } from './fixtures.ts'

const facility = useFacility()
let ada: Client
let image: { name: string; url: string }

const PIXELS = randomBytes(2 * MIB + 1)
const LATIN_1 = Buffer.from('[Beam]\r\nlot=41\r\nSpot=3 \xb5m\r\n', 'latin1')
const LARGE = `{"lot": 41,\t"notes": "${'x'.repeat(20_000)}"}`
const EXPECTED = {
  'data/run 1/Größe 50% #2.tif': PIXELS,
  'metadata/run 1/Größe 50% #2.tif.txt': LATIN_1,
  'data/ro-crate-metadata.json': Buffer.alloc(0),
  'metadata/ro-crate-metadata.json.json': Buffer.from(LARGE),
}

beforeAll(async () => {
  ada = await facility.user('ada', { email: 'ada@example.org' })
  const instrument = await ticketFor(facility, ada, await facility.service('sem-1'))
  image = await storeWith(instrument, 'run 1/Größe 50% #2.tif', PIXELS, LATIN_1)
  const empty = await storeWith(ada, CRATE, '', '{"lot": 40}')
  await ada.put(empty.metadata_url, LARGE)
  await storeWith(ada, 'bare.dat', 'no metadata')
  await storeWith(facility.admin, 'not hers.tif', 'secret', 'lot=41\n')
  await ada.put((await reserve(ada)).metadata_url, 'lot=41\n')
})

const crateOf = (files) => new ROCrate(JSON.parse(files.get(CRATE)), { link: true })

describe('an export', () => {
  it('holds the bytes and the current metadata of the readable matches, unchanged', async () => {
    const files = await unzip(await ada.get(exportUrl('lot=41')))
    expect([...files.keys()].sort()).toEqual([CRATE, ...Object.keys(EXPECTED)].sort())
    for (const [path, bytes] of Object.entries(EXPECTED))
      expect(files.get(path).equals(bytes), path).toBe(true)
  })

  it.each([
    ['everything', '', 5],
    ['nothing', 'lot=99', 0],
  ])('of %s is an RO-Crate that describes exactly its files', async (_what, q, count) => {
    const files = await unzip(await ada.get(exportUrl(q)))
    const validator = new Validator()
    validator.parseJSON(files.get(CRATE).toString())
    // Its `validate` would also fetch the context, of which the library has a copy.
    validator.rootDataEntity()
    expect(validator.results.filter(({ status }) => status !== 'success')).toEqual([])
    expect(validator.results.map(({ id }) => id)).toContain('licenseRequired')

    const parts = [...(validator.crate.rootDataset.hasPart ?? [])]
    expect([parts.length, files.size]).toEqual([count, count + 1])
    for (const part of parts) {
      const bytes = files.get(decodeURIComponent(new URL(part['@id'], 'file:///').pathname.slice(1)))
      expect([...part.sha256, ...part.contentSize]).toEqual([sha256(bytes), String(bytes.length)])
    }
  })

  it('uses only terms of the RO-Crate context, and links only to what it describes', async () => {
    const text = (await unzip(await ada.get('/export'))).get(CRATE).toString()
    const { '@context': url, '@graph': graph } = JSON.parse(text)
    const context = JSON.parse(readFileSync('node_modules/ro-crate/lib/context.json', 'utf8'))
    expect(url).toBe(context['@id'])
    const terms = graph.flatMap((entity) => [entity['@type'], ...Object.keys(entity)])
    expect(terms.filter((term) => !term.startsWith('@') && !(term in context['@context']))).toEqual([])
    const described = [...graph.map((entity) => entity['@id']), context.url['@id']]
    const linked = [...text.matchAll(/"@id": "(.*)"/g)].map(([, id]) => id)
    expect(new Set(linked)).toEqual(new Set(described))
    expect(text).not.toContain('ada@example.org')
  })

  it('ties a file to its item, metadata, owner and instrument', async () => {
    const crate = crateOf(await unzip(await ada.get(exportUrl('lot=41'))))
    const file = crate.getEntity('data/run%201/Größe%2050%25%20%232.tif')
    expect([file.name, file.contentUrl, file.creator.name]).toEqual([image.name, image.url, 'ada'])
    expect(file.subjectOf.sha256).toBe(sha256(LATIN_1))
    const { instrument, result } = crate.rootDataset.mentions[0]
    expect([instrument.name, result[0]['@id']]).toEqual(['sem-1', file['@id']])
    expect(crate.rootDataset.description).toMatch(/all the matches of the search: lot=41$/)
  })

  it('declares its length, which HEAD tells without reading R2', async () => {
    const [whole, head] = [await ada.get('/export'), await ada.head('/export')]
    expect(whole.headers.get('content-type')).toBe('application/zip')
    expect(whole.headers.get('content-disposition')).toMatch(/^attachment; filename="?matisse-[\d-]{10}\.zip/)
    for (const { headers } of [whole, head])
      expect(headers.get('content-length')).toBe(`${whole.bytes.length}`)
    expect(head.storageCalls).toBe(head.trips)
  })

  it('numbers the later of two namesakes, and names its metadata after it', async () => {
    for (const name of ['Twin.tif', 'twin.tif']) await storeWith(facility.admin, name, name, { name })
    const files = await unzip(await facility.admin.get(exportUrl('@name~twin')))
    expect(dataPaths(files)).toEqual(['data/Twin.tif', 'data/twin (2).tif'])
    expect(`${files.get('data/twin (2).tif')}`).toBe('twin.tif')
    expect(JSON.parse(files.get('metadata/twin (2).tif.json'))).toEqual({ name: 'twin.tif' })
  })

  it.each([
    ['q=lot%3E', 400],
    ['limit=5', 422],
    ['before=yesterday', 422],
  ])('answers ?%s with %i', async (query, status) => {
    expect((await ada.get(`/export?${query}`)).status).toBe(status)
  })
})

describe('a download breaks off, and the log names the object,', () => {
  it.each([
    ['missing', 'items', (bucket, key) => bucket.delete(key)],
    ['shorter', 'items', (bucket, key) => bucket.put(key, 'pix')],
    ['altered', 'items', (bucket, key) => bucket.put(key, 'pixelz')],
    ['missing', 'revisions', (bucket, key) => bucket.delete(key)],
  ])('if one is %s that belongs to the %s', async (_how, table, damage) => {
    const { id } = await storeWith(facility.admin, 'doomed.tif', 'pixels', `{"a": "${'x'.repeat(20_000)}"}`)
    const [{ object_key: key }] = await facility.sql(
      `select object_key from ${table} order by rowid desc limit 1`,
    )
    await damage(await facility.bucket(), key)
    await expect(facility.admin.get(exportUrl(`@id=${id}`))).rejects.toThrow(/aborted|socket hang up/)
    await expect.poll(() => facility.logs.some((line) => line.includes(key)), { timeout: 10_000 }).toBe(true)
  })
})
