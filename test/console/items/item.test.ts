import { beforeAll, describe, expect, it } from 'vitest'
import { reserve } from '../../routes/items/fixtures.ts'
import { storeWith } from '../../routes/search/export/fixtures.ts'
import { type User, useFacility } from '../../support/facility.ts'
import { type Browser, browserOf } from '../support.ts'

const facility = useFacility()
let ada: User
let bob: User
let browser: Browser

const pathOf = (item) => `/console/items/${item.id}`
const sharingOf = async (item) => (await ada.get(`${item.url}/sharing`)).json

async function opened(metadata?, name = 'scan.tif') {
  const item = await storeWith(ada, name, 'pixels', metadata)
  return { item, page: await browser.open(pathOf(item)) }
}

beforeAll(async () => {
  ;[ada, bob] = await Promise.all([facility.user('ada'), facility.user('bob')])
  browser = browserOf(facility, ada)
})

describe('the fields', () => {
  it('each link to a search that finds the item', async () => {
    const metadata = {
      'Exposure (ms)': 2.5,
      dose: { value: 3, unit: 'counts per odd px' },
      pixel: { value: '1,5', unit: 'µm' },
      label: '5A',
      big: '12345678901234567891',
      day: '29-Aug-2022',
      doubtful: '06/08/2021',
      'a.b': { '#': 'x|y "z" \\', '-has:c': '<b>=“d”' },
      empty: '',
      lines: 'one\ntwo',
      long: 'word '.repeat(900),
      ['k'.repeat(250)]: { ['l'.repeat(250)]: { ['m'.repeat(250)]: true } },
    }
    const { item, page } = await opened(metadata)
    const links = page.all('.values a').map((link) => link.getAttribute('href'))
    expect(links).toHaveLength((await ada.get(`${item.url}/metadata/fields`)).json.items.length)
    for (const link of links) expect((await browser.open(link)).reply.text, link).toContain(pathOf(item))
    expect((await page.follow('2.5 ms')).one('[name=q]').getAttribute('value')).toBe('exposure="2.5 ms"')
    expect(page.one('.fields .warn').textContent).toContain('doubtful: it could mean')
  })

  it('can be paged and filtered when there are thousands', async () => {
    const keys = Object.fromEntries(Array.from({ length: 2000 }, (_, n) => [`key${n}`, `text${n}`]))
    const { page } = await opened({ counts: Array.from({ length: 500 }, (_, n) => n), ...keys })
    const cells = (shown) => shown.texts('.fields td:first-child')
    expect(cells(page)).toHaveLength(100)
    expect(cells(await page.follow('More fields'))[0]).toBe('key99')
    for (const find of ['Key 1999', 'TEXT1999']) {
      expect(cells(await page.submit('Filter', { find }))).toEqual(['key1999'])
    }
    expect((await page.follow('and 494 more')).text).toContain('1 to 100 of 500')
  })
})

describe('the owner', () => {
  it('renames, and is told what is wrong with a name', async () => {
    const { page } = await opened()
    const refused = await page.submit('Save the name', { name: '../up' })
    expect([refused.status, refused.one('details[open] [aria-invalid]').name]).toEqual([422, 'name'])
    expect((await refused.submit('Save the name', { name: 'run/b.tif' })).title).toBe('run/b.tif')
  })

  it('replaces the metadata, and keeps the earlier revision', async () => {
    const { page } = await opened({ a: 1 })
    const document = new File(['{"a": broken'], 'a.json')
    expect((await page.submit('Save the metadata')).notice).toContain('must be chosen')
    expect((await page.submit('Save the metadata', { document })).notice).toMatch(
      /not valid JSON[^/]*plain text.$/,
    )
    const saved = await page.submit('Save the metadata', { document, format: 'text' })
    expect((await saved.follow('Original document')).reply.text).toBe('{"a": broken')
    expect((await saved.follow('Revision 1')).reply.json).toEqual({ a: 1 })
  })

  it.each([
    [{ users: 'bob, admin' }, { users: ['admin', 'bob'], public_from: null }],
    [{ visibility: 'public' }, { public: true }],
    [{ visibility: 'embargo', public_from: '2099-03-01T12:00' }, { public_from: '2099-03-01T12:00:00.000Z' }],
  ])('shares with %o, and saving again changes nothing', async (typed, sharing) => {
    const { item, page } = await opened()
    const saved = await page.submit('Save the sharing', typed)
    const before = await sharingOf(item)
    expect(before).toMatchObject(sharing)
    expect((await saved.submit('Save the sharing')).notice).toContain('is saved')
    expect(await sharingOf(item)).toEqual(before)
  })

  it.each([
    [{ users: 'nobody' }, 'There is no user nobody'],
    [{ visibility: 'embargo' }, 'in the future'],
    [{ visibility: 'embargo', public_from: '2020-03-01T12:00' }, 'in the future'],
    [{ visibility: 'public', public_from: '2099-03-01T12:00' }, 'leave its end empty'],
  ])('shares nothing with %o', async (typed, reason) => {
    const { item, page } = await opened()
    expect((await page.submit('Save the sharing', typed)).notice).toContain(reason)
    expect(await sharingOf(item)).toMatchObject({ users: [], public_from: null })
  })

  it('does not undo a later change of the sharing from an old page', async () => {
    const { item, page } = await opened()
    const old = await page.submit('Save the sharing', { users: 'bob' })
    await ada.put(`${item.url}/sharing`, {})
    expect((await old.submit('Save the sharing')).notice).toContain('Not saved')
    expect((await sharingOf(item)).users).toEqual([])
  })

  it('sees a secret link once, and revokes it', async () => {
    const { item, page } = await opened()
    const { secret } = await page.submit('Make the link', { name: 'reviewer' })
    expect((await facility.anonymous.get(secret)).text).toBe('pixels')
    const later = await browser.open(pathOf(item))
    expect(later.reply.text).not.toContain(secret)
    await later.submit('Revoke')
    expect((await facility.anonymous.get(secret)).status).toBe(404)
  })

  it('deletes, restores, and deletes for good', async () => {
    const { item, page } = await opened()
    const restored = await (await page.submit('Move to the trash')).submit('Restore')
    expect((await restored.follow('Download')).reply.text).toBe('pixels')
    const emptied = await (await restored.submit('Move to the trash')).submit('Delete for good')
    expect(emptied.text).toContain('The trash is empty')
    expect((await ada.get(`/trash/${item.id}`)).status).toBe(404)
  })

  it('is not told that a reservation is stored', async () => {
    const { text } = await browser.open(pathOf(await reserve(ada)))
    expect(text).toContain('keep your copy')
    expect(text).not.toMatch(/Stored|Download/)
  })
})

describe('others', () => {
  it('get the record and the fields of a shared item, and no form', async () => {
    const { item } = await opened({ detector: 'BSE' })
    await ada.put(`${item.url}/sharing`, { users: ['bob'] })
    const page = await browserOf(facility, bob).open(pathOf(item))
    expect(page.texts('main h2').filter((title) => title !== 'Preview')).toEqual(['Metadata', 'Record'])
    expect(page.all('main form[method=post]')).toEqual([])
    expect(page.reply.text).toContain('noindex')
    expect(page.reply.text).not.toContain('ld+json')
  })

  it('meet a name as text, in the JSON-LD too', async () => {
    const name = '</script><img src=x><!--'
    const { item } = await opened({ [name]: name }, name)
    await ada.put(`${item.url}/sharing`, { public_from: '2020-01-01T00:00:00Z' })
    const page = await browserOf(facility).open(`${pathOf(item)}?utm_source=mail`)
    expect([page.title, page.one('[src=x]')]).toEqual([name, null])
    expect(JSON.parse(page.one('[type="application/ld+json"]').textContent).name).toBe(name)
  })
})
