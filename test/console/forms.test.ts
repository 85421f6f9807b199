import { beforeAll, expect, it } from 'vitest'
import { useFacility } from '../support/facility.ts'
import { type Browser, browserOf } from './support.ts'

const facility = useFacility()
const KEYS = '/console/account/keys'
const NEW_INSTRUMENT = '/console/instruments/_new'
let browser: Browser

beforeAll(() => {
  browser = browserOf(facility, facility.admin)
})

const keysNamed = async (name) =>
  (await facility.admin.get('/users/me/keys')).json.items.filter((key) => key.name === name)

it('does once what is sent several times, at once or later', async () => {
  const { action, body } = (await browser.open(KEYS)).fill('Make a key', { name: 'once' })
  await Promise.all([1, 2, 3].map(() => browser.request('POST', action, body)))
  const again = await browser.open(action, 'POST', body)
  expect([again.path, again.notice]).toEqual([KEYS, expect.stringContaining('sent already')])
  expect(await keysNamed('once')).toHaveLength(1)
})

it('takes a form that was refused once it is corrected', async () => {
  const page = await browser.open(KEYS)
  expect((await page.submit('Make a key', { name: 'second try', expires_at: 'soon' })).status).toBe(422)
  await page.submit('Make a key', { name: 'second try' })
  expect(await keysNamed('second try')).toHaveLength(1)
})

it('shows a secret once, in no address, and not to a page that refreshes itself', async () => {
  const { action, body } = (await browser.open(KEYS)).fill('Make a key', { name: 'shown' })
  expect((await browser.request('POST', action, body)).headers.get('location')).toBe(KEYS)
  const refresh = await browser.request('GET', '/console/', undefined, { 'sec-fetch-dest': 'empty' })
  expect(refresh.text).not.toContain('mtk_')
  expect((await browser.open(KEYS)).secret).toMatch(/^mtk_/)
  expect((await browser.open(KEYS)).reply.text).not.toContain('mtk_')
})

it('keeps what was typed, and ties each error to its field', async () => {
  const typed = { id: 'sem', title: '"><b>µ & co', application: 'scope', host: 'a.example', port: '70000' }
  const page = await (await browser.open(NEW_INSTRUMENT)).submit('Add the instrument', {
    ...typed,
    open: true,
  })
  expect(page.status).toBe(422)
  expect(Object.fromEntries(page.fill('Add the instrument').body)).toMatchObject({ ...typed, open: 'on' })
  const wrong = page.all('[aria-invalid]')
  expect(wrong.map(({ name }) => name)).toEqual(['port'])
  const error = wrong[0].getAttribute('aria-describedby').split(' ').at(-1)
  expect(page.document.getElementById(error).textContent).toContain('65535')
})

it("gives the browser the limits of the API's schema", async () => {
  const page = await browser.open(NEW_INSTRUMENT)
  const [port, title] = [page.one('[name=port]'), page.one('[name=title]')]
  expect(['type', 'min', 'max'].map((name) => port.getAttribute(name))).toEqual(['number', '1', '65535'])
  expect([port.hasAttribute('required'), title.hasAttribute('required')]).toEqual([true, false])
  const longest = Number(title.getAttribute('maxlength'))
  const put = (length) =>
    facility.admin.put('/services/tem', {
      application: 'a',
      host: 'a.example',
      port: 1,
      title: 'x'.repeat(length),
    })
  expect([(await put(longest + 1)).status, (await put(longest)).status]).toEqual([422, 201])
})

it.each([
  ['JSON', { name: 'a' }, {}, 403],
  ['a broken multipart body', '--x\r\nhalf', { 'content-type': 'multipart/form-data; boundary=x' }, 400],
  ['a body over the limit', `name=${'x'.repeat(3_000_000)}`, {}, 413],
])('answers %s with a page that says no', async (_, body, headers, status) => {
  const reply = await browser.request('POST', KEYS, body, headers)
  expect([reply.status, reply.headers.get('content-type')]).toEqual([status, 'text/html; charset=utf-8'])
})

it.each(['/console/', '/console/sign-in', '/console/nowhere'])(
  '%s is not cached or framed, and may load only our own files',
  async (path) => {
    const { headers } = await browser.request('GET', path)
    const policy = headers.get('content-security-policy').split('; ')
    expect(policy).toEqual(
      expect.arrayContaining([
        "default-src 'none'",
        "frame-ancestors 'none'",
        "base-uri 'none'",
        "form-action 'self'",
      ]),
    )
    expect(policy.filter((rule) => !/^[a-z-]+ '(self|none)'$/.test(rule))).toEqual([])
    expect(headers.get('cache-control')).toBe('no-store')
  },
)
