import { beforeAll, describe, expect, it } from 'vitest'
import { dataPaths, multiply, storeWith, unzip } from '../../routes/search/export/fixtures.ts'
import { useFacility } from '../../support/facility.ts'
import { type Browser, browserOf } from '../support.ts'

const facility = useFacility({ vars: { MAX_EXPORT_BYTES: '1000' } })
let browser: Browser
let gold: { id: string }

const search = async (q, fields = '') =>
  (await browser.open('/console/items')).submit('Search', { q, fields })
const names = (page) => page.texts('tbody a.name')

beforeAll(async () => {
  const ada = await facility.user('ada')
  browser = browserOf(facility, ada)
  gold = await storeWith(ada, 'gold.tif', 'g'.repeat(600), {
    AcceleratingVoltage: '15000 Volt',
    note: '=1+1',
  })
  await storeWith(ada, 'huge.tif', 'h'.repeat(2000), { note: 'large' })
  const open = await storeWith(ada, 'open.tif', 'o'.repeat(600), { AcceleratingVoltage: '5 kV', shown: 1 })
  await ada.put(`${open.url}/sharing`, { public_from: '2020-01-01T00:00:00Z' })
})

describe('search', () => {
  it('has a column for each field that was asked about', async () => {
    const page = await search('beam_voltage>=10kV', 'note')
    expect(page.texts('th').slice(0, 3)).toEqual(['Name', 'note', 'beam_voltage'])
    expect(page.texts('td').slice(0, 3)).toEqual(['gold.tif', '=1+1', '15000 Volt'])
  })

  it.each([
    ['gold @size>big', 'gold @size>', 'big', 'Write it as in 10MB.'],
    ['a="<b>', 'a=', '"<b>', 'Close it'],
    ['detector=', 'detector=', ' ', 'A value is missing'],
  ])('marks the fault in %s, and keeps the query', async (q, before, marked, hint) => {
    const page = await search(q)
    expect(page.status).toBe(400)
    expect([...page.one('.culprit').childNodes].map((node) => node.textContent).join('')).toBe(
      before + marked,
    )
    expect(page.one('mark').textContent).toBe(marked)
    expect(page.notice).toContain(hint)
    expect(page.one('[aria-invalid]').getAttribute('value')).toBe(q)
  })

  it('shows the hints, with a link to the better query that keeps the columns and the order', async () => {
    const page = await browser.open('/console/items?q=beam_votlage>1kV&fields=note&sort=-beam_voltage')
    expect(page.one('#hints').textContent).toContain('Did you mean beam_voltage?')
    const better = await page.follow('beam_voltage>1kV')
    expect(names(better)).toEqual(['gold.tif', 'open.tif'])
    expect([better.texts('th')[1], better.one('#hints')]).toEqual(['note', null])
  })

  it('keeps the order for the next query', async () => {
    const page = await browser.open('/console/items?sort=@name')
    expect(names(await page.submit('Search', { q: 'tif' }))).toEqual(['gold.tif', 'huge.tif', 'open.tif'])
  })

  it('drops an order that it has refused', async () => {
    const page = await browser.open('/console/items?sort=@colour')
    expect([page.status, page.one('[aria-invalid]')]).toEqual([422, null])
    expect((await page.submit('Search', { q: 'tif' })).status).toBe(200)
  })

  it('blames a bad column on its own box', async () => {
    const page = await search('gold', '@colour')
    expect([page.status, page.one('[aria-invalid]').name]).toEqual([422, 'fields'])
  })

  it('can run every example and term of its help', async () => {
    const links = (await search('')).all('.fold a').map((link) => link.getAttribute('href'))
    expect(links.join()).toContain('working_distance')
    for (const link of links) expect((await browser.open(link)).status, link).toBe(200)
  })

  it('lists the fields, each as a search', async () => {
    const page = await (await browser.open('/console/items/fields')).submit('Filter', { find: 'Volt' })
    expect(page.all('tbody tr')).toHaveLength(1)
    expect(names(await page.follow('acceleratingvoltage'))).toEqual(['open.tif', 'gold.tif'])
  })

  it('shows a visitor what is public, and no user', async () => {
    const page = await browserOf(facility).open('/console/items')
    expect(names(page)).toEqual(['open.tif'])
    expect(page.texts('td')).not.toContain('ada')
  })
})

describe('taking the matches away', () => {
  it('gives a table with the same columns, in which no cell is a formula', async () => {
    const { reply } = await (await search('beam_voltage>=10kV', 'note')).follow('Table as CSV')
    expect(reply.headers.get('content-disposition')).toMatch(/^attachment.*\.csv/)
    expect(reply.text).toMatch(/,note,beam_voltage\r\n.*gold\.tif.*,'=1\+1,15000 Volt\r\n$/)
  })

  it('leads through an export that is too large, part by part', async () => {
    const first = await (await search('')).follow('Export files')
    expect(first.notice).toMatch(/holds up to 1 kB/)
    const second = await first.follow('Go on to the next part')
    expect(second.text).toContain('huge.tif is too large for any export')
    const third = await second.follow('Go on to the next part')
    const files = async (page) => dataPaths(await unzip((await page.follow('Download this part')).reply))
    expect([await files(first), await files(third)]).toEqual([['data/open.tif'], ['data/gold.tif']])
    expect(third.one('[rel=next]')).toBeNull()
  })
})

describe('among many items', () => {
  beforeAll(() => multiply(facility, gold, 1200))

  it('the page gives the total, and the table holds each match once', async () => {
    const page = await search('')
    expect(page.text).toContain('1,203 items, newest first')
    const rows = (await page.follow('Table as CSV')).reply.text.trim().split('\r\n').slice(1)
    expect([rows.length, new Set(rows).size]).toEqual([1203, 1203])
  })

  it('the next page goes on where the first ended', async () => {
    const first = await search('')
    const links = [first, await first.follow('Next page')].flatMap((page) => page.all('tbody a.name'))
    expect(new Set(links.map((link) => link.getAttribute('href'))).size).toBe(100)
  })
})
