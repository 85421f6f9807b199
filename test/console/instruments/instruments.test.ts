import { beforeAll, expect, it } from 'vitest'
import { type User, useFacility } from '../../support/facility.ts'
import { type Browser, browserOf } from '../support.ts'

const SEM = '/console/instruments/sem'
const facility = useFacility()
let admin: Browser
let ada: User

const nextStep = async () => (await admin.open('/console/')).texts('[aria-current=step] h3')

beforeAll(() => {
  admin = browserOf(facility, facility.admin)
})

it('leads the admin of an empty facility from step to step', async () => {
  expect(await nextStep()).toEqual(['Add your first instrument'])
  const adding = await (await admin.open('/console/')).follow('Take this step')
  const fields = {
    id: 'SEM',
    title: '<b>SEM</b>',
    application: 'scope/2.1',
    host: 'sem.example.org',
    port: 7000,
  }
  const access = await adding.submit('Add the instrument', fields)
  expect(access.title).toBe('<b>SEM</b>')
  expect(await nextStep()).toEqual(['Invite people'])
  ada = await facility.user('ada')
  expect(await nextStep()).toEqual(['Say who may use the instrument'])
  await access.submit('Give access', { grantee: 'admin' })
  expect(await nextStep()).toEqual(["Connect the instrument's computer"])
  const { secret } = await (await admin.open(`${SEM}/keys`)).submit('Make a key', { name: 'bench' })
  await facility.bearer(secret).post('/services/sem/heartbeat')
  const home = await admin.open('/console/')
  expect(home.text).not.toContain('Set up')
  expect(home.text).toContain('Online')
})

it('lets a class use an instrument until a time in the zone of the browser, then longer, then not', async () => {
  await facility.admin.put('/groups/class')
  await facility.admin.put('/groups/class/members/ada')
  const mine = async () => (await browserOf(facility, ada).open(SEM)).text
  expect(await mine()).toContain('You have no access yet')

  const typed = { kind: 'group', grantee: 'class', not_after: '2099-03-06T17:00', _zone: 'Europe/Paris' }
  const list = await (await admin.open(`${SEM}/access`)).submit('Give access', typed)
  expect(await mine()).toContain('You may use it until 2099-03-06 16:00 UTC')
  const grant = await list.follow('class')
  await grant.submit('Save', { not_after: '2099-04-01T12:00' })
  expect(await mine()).toContain('until 2099-04-01 12:00 UTC')
  await (await admin.open(grant.path)).submit('End the access now')
  expect(await mine()).toContain('You have no access yet')
})

it.each([
  [{ grantee: 'admin' }, 422, 'listed already'],
  [{ grantee: 'nobody' }, 404, 'There is no user nobody'],
  [
    { grantee: 'ada', not_before: '2099-01-02T00:00', not_after: '2099-01-01T00:00' },
    422,
    'Until must be later',
  ],
])('refuses to give access as %o, and keeps what was typed', async (typed, status, words) => {
  const page = await (await admin.open(`${SEM}/access`)).submit('Give access', typed)
  expect([page.status, page.one('[name=grantee]').value]).toEqual([status, typed.grantee])
  expect(page.notice).toContain(words)
})

it('does not let the second of two editors overwrite the first, however often they send', async () => {
  const [first, second] = [await admin.open(`${SEM}/settings`), await admin.open(`${SEM}/settings`)]
  await first.submit('Save the details', { description: 'Room 12' })
  const refused = await second.submit('Save the details', { title: 'Mine' })
  expect([refused.status, refused.one('[name=title]').value]).toEqual([412, 'Mine'])
  expect((await refused.submit('Save the details')).status).toBe(412)
  const current = await refused.follow('Open the current version, and make your change there')
  await current.submit('Save the details', { title: 'Mine' })
  expect((await ada.get('/services/sem')).json).toMatchObject({ title: 'Mine', description: 'Room 12' })
})

it("shows a manager their own instrument's history, whatever they ask for", async () => {
  await facility.service('xrd', { title: 'Diffractometer' })
  await facility.admin.put('/services/sem/grants/users/ada', { role: 'manager' })
  const { text } = await browserOf(facility, ada).open(`${SEM}/audit?service=xrd`)
  expect(text).toContain('description: Room 12')
  expect(text).not.toContain('Diffractometer')
})

it('deletes an instrument, keeps its name from others, and restores it', async () => {
  const add = async () =>
    (await admin.open('/console/instruments/_new')).submit('Add the instrument', {
      id: 'sem',
      application: 'x',
      host: 'x',
      port: 1,
    })
  expect((await add()).notice).toContain('Short name is taken')
  const home = await (await admin.open(`${SEM}/settings`)).submit('Delete the instrument')
  expect((await ada.get('/services/sem')).status).toBe(404)
  expect((await add()).notice).toContain('was deleted')
  expect((await home.submit('Restore')).title).toBe('Mine')
})

it('charts storage and use, with the same figures in a table', async () => {
  await facility.admin.patch('/services/xrd', { open: true })
  const instrument = facility.bearer((await ada.post('/services/xrd/tickets')).json.ticket)
  await instrument.put((await instrument.post('/data')).json.url, 'x'.repeat(2000))
  await ada.put((await ada.post('/data')).json.url, 'x'.repeat(500))
  const page = await admin.open('/console/overview')
  const widths = page.all('.bars rect:not(.track)').map((bar) => bar.getAttribute('width'))
  expect(widths).toEqual(['100.0%', '25.0%', '100.0%', '100.0%', '100.0%'])
  expect(page.all('svg[role=img]')[0].getAttribute('aria-label')).toMatch(/Diffractometer, 2\skB/)
  expect(page.texts('td').slice(0, 6)).toEqual(['Diffractometer', '1', '2 kB', '0 B', '1', '1'])
})
