import { SaxesParser } from 'saxes'
import { beforeAll, describe, expect, it } from 'vitest'
import { HOUR } from '../../../../src/time.ts'
import { sha256 } from '../../../support/bytes.ts'
import type { Client } from '../../../support/client.ts'
import { useFacility } from '../../../support/facility.ts'
import { reserve, ticketFor } from '../../items/fixtures.ts'
import { dataPaths, multiply, storeWith, unzip } from './fixtures.ts'

const facility = useFacility()
const { anonymous } = facility
const LD = { headers: { accept: 'application/ld+json' } }
const LONG_AGO = '2020-01-01T00:00:00Z'
const items = {}
let ada: Client

async function share(item, sharing) {
  const reply = await ada.put(`${item.url}/sharing`, sharing)
  expect(reply.status, reply.text).toBe(200)
  return item
}

const publish = (item, time = LONG_AGO) => share(item, { public_from: time })
const dataset = (item) => `${item.url}/dataset`
const landing = (item) => item.url.replace('/data/', '/console/items/')

async function readSitemap(url = '/sitemap.xml') {
  const reply = await anonymous.get(url)
  expect(reply.headers.get('content-type')).toMatch(/^application\/xml/)
  expect(reply.rowsRead).toBeLessThanOrEqual(50_000)
  const [tags, urls] = [new Set(), []]
  const parser = new SaxesParser()
  parser.on('opentag', ({ name }) => tags.add(name))
  parser.on('text', (text) => text.trim() && urls.push(text))
  parser.write(reply.text).close()
  return { tags: [...tags], urls }
}

beforeAll(async () => {
  ada = await facility.user('ada@example.org', { email: 'lovelace@example.org' })
  const instrument = await ticketFor(facility, ada, await facility.service('sem-1'))
  const named = (name) => storeWith(ada, name, name)
  items.public = await publish(await storeWith(instrument, 'gold.tif', 'pixels', { by: 'eve@example.org' }))
  items.private = await named('private')
  items.shared = await share(await named('shared'), { users: ['admin'] })
  items.embargoed = await publish(await named('embargoed'), new Date(Date.now() + HOUR).toISOString())
  items.withdrawn = await publish(await publish(await named('withdrawn')), null)
  items.trashed = await publish(await named('trashed'))
  await ada.delete(items.trashed.url)
  items.pending = await publish(await reserve(ada))
})

describe('a Dataset', () => {
  it('describes a public item, and names no person', async () => {
    const { url, created_at } = items.public
    const reply = await anonymous.get(dataset(items.public))
    expect(reply.headers.get('content-type')).toBe('application/ld+json')
    expect(reply.json).toMatchObject({
      '@context': 'https://schema.org/',
      '@type': 'Dataset',
      url: landing(items.public),
      name: 'gold.tif',
      description: expect.stringMatching(/^(?=.*sem-1).{50,5000}$/),
      datePublished: created_at,
      distribution: [{ contentUrl: url, contentSize: '6 B', sha256: sha256('pixels') }],
    })
    expect((await anonymous.get(reply.json.subjectOf.url)).status).toBe(200)
    expect(reply.text).not.toContain('example.org')
  })

  it('is in the landing page that it names', async () => {
    const { json } = await anonymous.get(dataset(items.public))
    const { text } = await anonymous.get(json.url)
    expect(JSON.parse(/<script type="application\/ld\+json">(.*?)<\/script>/.exec(text)[1])).toEqual(json)
    expect(text).not.toMatch(/noindex|ada@example/)
  })

  it('is what the record gives to those who ask for JSON-LD', async () => {
    const [linked, plain] = [
      await anonymous.get(items.public.info_url, LD),
      await ada.get(items.public.info_url),
    ]
    expect(linked.text).toBe((await anonymous.get(dataset(items.public))).text)
    expect(plain.json.id).toBe(items.public.id)
    for (const { headers } of [linked, plain]) expect(headers.get('vary')).toContain('Accept')
    expect((await ada.get(items.private.info_url, LD)).json.id).toBe(items.private.id)
  })

  it.each(['private', 'shared', 'embargoed', 'withdrawn', 'trashed', 'pending'])(
    'does not exist for an item that is %s',
    async (kind) => {
      for (const client of [anonymous, ada]) expect((await client.get(dataset(items[kind]))).status).toBe(404)
      expect((await anonymous.get(items[kind].info_url, LD)).text).not.toContain('Dataset')
    },
  )
})

describe('without a credential', () => {
  it('an export holds the public items and no others', async () => {
    expect(dataPaths(await unzip(await anonymous.get('/export')))).toEqual(['data/gold.tif'])
  })

  it('robots.txt leads to a sitemap of the public items and no others', async () => {
    const [, url] = /^Sitemap: (.*)$/m.exec((await anonymous.get('/robots.txt')).text)
    expect(await readSitemap(url)).toEqual({ tags: ['urlset', 'url', 'loc'], urls: [landing(items.public)] })
  })

  it('an item appears when its embargo ends', async () => {
    await facility.advanceClock(2 * HOUR)
    expect((await readSitemap()).urls).toEqual([items.embargoed, items.public].map(landing))
    expect((await anonymous.get(dataset(items.embargoed))).status).toBe(200)
  })

  it('many items are listed once each, through an index without empty pages', {
    timeout: 120_000,
  }, async () => {
    await facility.sql("update sqlite_sequence set seq = 29000 where name = 'items'")
    await multiply(facility, items.public, 11_000)
    const index = await readSitemap()
    expect(index.tags).toEqual(['sitemapindex', 'sitemap', 'loc'])
    const pages = await Promise.all(index.urls.map(async (url) => (await readSitemap(url)).urls))
    expect(pages.map((urls) => urls.length)).toEqual([2, 999, 10_000, 1])
    expect(new Set(pages.flat()).size).toBe(11_002)
    expect((await anonymous.get('/sitemap.xml?page=0')).status).toBe(422)
  })

  it('the sitemap is well-formed under any origin', async () => {
    await facility.restart({ vars: { PUBLIC_URL: 'https://r&d.test' } })
    expect((await readSitemap()).urls[0]).toBe('https://r&d.test/sitemap.xml?page=1')
  })
})
