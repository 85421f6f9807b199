import { readFileSync } from 'node:fs'
import { beforeAll, expect, it } from 'vitest'
import { store } from '../routes/items/fixtures.ts'
import { type User, useFacility } from '../support/facility.ts'
import { type Browser, browserOf, type Page } from './support.ts'

const facility = useFacility()
// It would leave an attribute, a textarea, a title or a script, and make an element that no page has.
const MARKUP = `'"></textarea></title></script><xmp id=a>&lt;`
const COLUMNS = `${MARKUP}\t${MARKUP}\n${'12345678'.replace(/./g, '$&\t$&\n')}`
let ada: User

async function made(request) {
  const reply = await request
  expect(reply.status, reply.text).toBeLessThan(300)
  return reply
}

beforeAll(async () => {
  const { admin } = facility
  ada = await facility.user('ada', { name: MARKUP })
  await facility.service('sem', { title: MARKUP, description: MARKUP })
  await made(admin.put('/groups/class', { title: MARKUP }))
  await made(admin.put('/groups/class/members/ada'))
  await made(admin.put('/services/sem/grants/groups/class'))
  await made(admin.put('/services/sem/grants/users/ada', { role: 'manager' }))
  await made(admin.post('/services/sem/keys', { name: MARKUP }))
  await made(admin.put('/vocabulary/odd', { keys: [{ key: MARKUP }] }))
  await made(ada.post('/users/me/keys', { name: MARKUP }))
  await made(ada.put('/users/me/prefs/scope/2.1', { [MARKUP]: MARKUP }))
  const instrument = facility.bearer((await made(ada.post('/services/sem/tickets'))).json.ticket)
  const image = readFileSync(new URL('../formats/pictures/images/grey-16-strips.tif', import.meta.url))
  for (const content of [COLUMNS, image]) {
    const { url } = await store(instrument, content, { name: MARKUP })
    for (const voltage of ['5 kV', '15 kV']) {
      await made(ada.put(`${url}/metadata`, { [MARKUP]: MARKUP, description: MARKUP, voltage }))
    }
    await made(ada.put(`${url}/sharing`, { groups: ['class'], public_from: '2020-01-01T00:00:00Z' }))
    await made(ada.post(`${url}/links`, {}))
  }
  await made(ada.delete((await store(ada, 'gone', { name: MARKUP })).url))
})

/** Searches and filters combine without end, so a few addresses of each shape stand for the rest. */
const PER_SHAPE = 4

async function crawl(browser: Browser): Promise<Page[]> {
  const addresses = new Set(['/console/'])
  const shapes = new Map<string, number>()
  const pages = []
  for (const address of addresses) {
    const page = await browser.open(address)
    pages.push(page)
    for (const element of page.all('[href], [src]')) {
      const url = new URL(
        element.getAttribute('href') ?? element.getAttribute('src'),
        facility.url + page.path,
      )
      if (url.protocol === 'mailto:') continue
      expect(url.origin, `a link on ${page.path}`).toBe(facility.url)
      const shape = `${url.pathname}?${[...url.searchParams.keys()]}`
      if (addresses.has(url.pathname + url.search) || shapes.get(shape) >= PER_SHAPE) continue
      shapes.set(shape, (shapes.get(shape) ?? 0) + 1)
      addresses.add(url.pathname + url.search)
    }
  }
  return pages
}

function faultsOf(page: Page): string[] {
  const ids = page.all('[id]').map(({ id }) => id)
  const isInline = (element) => element.getAttributeNames().some((name) => /^(on|style$)/.test(name))
  const faults = {
    [`answers ${page.status}`]: page.status !== 200,
    'has markup from a user': page.one('xmp') || (page.one('main') && page.reply.text.includes('<xmp')),
    'has inline code': page.all('*').some(isInline) || page.one('style, script:not([src], [type$=json])'),
    'repeats an id': new Set(ids).size < ids.length,
    'links to a missing anchor': page
      .all('a[href^="#"]')
      .some((a) => !ids.includes(a.getAttribute('href').slice(1))),
  }
  return Object.keys(faults).flatMap((fault) => (faults[fault] ? [`${page.path} ${fault}`] : []))
}

it.each([
  ['a visitor', () => undefined, '/console/items'],
  ['a manager', () => ada, '/console/instruments/sem/access/group:class'],
  ['an admin', () => facility.admin, '/console/groups/class/members/ada'],
])(
  'for %s, every link leads somewhere, and markup in names, keys and values stays text',
  async (_, caller, deep) => {
    const pages = await crawl(browserOf(facility, caller()))
    expect(pages.flatMap(faultsOf)).toEqual([])
    expect(pages.map(({ path }) => path)).toContain(deep)
    expect(pages.flatMap((page) => page.texts('.plot p'))).toContain(MARKUP)
    expect(pages.map(({ reply }) => reply.headers.get('content-type'))).toContain('image/png')
  },
)
