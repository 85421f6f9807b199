import type { Browser, Page } from 'playwright-core'
import { afterAll, afterEach, beforeAll, beforeEach, expect, it } from 'vitest'
import { metadataOf, writeFiles } from '../../cli/transfer/support.ts'
import { noise } from '../../routes/items/tus/fixtures.ts'
import { sha256 } from '../../support/bytes.ts'
import { useFacility } from '../../support/facility.ts'
import { launchChromium } from './chromium.ts'

const facility = useFacility()
const PIECE_BYTES = 8 * 1024 * 1024
const LARGE = noise(PIECE_BYTES + 1000)
const errors: string[] = []
let browser: Browser
let page: Page

beforeAll(async () => {
  browser = await launchChromium()
  page = await browser.newPage({ baseURL: facility.url })
  page.on('pageerror', (error) => errors.push(error.message))
  page.on('dialog', (dialog) => dialog.accept())
  await page.goto('/console/upload')
  await page.getByLabel('User name').fill('admin')
  await page.getByLabel('Password').fill(facility.adminPassword)
  await page.keyboard.press('Enter')
  await page.locator('#drop').waitFor()
})

afterAll(() => browser?.close())

beforeEach(async () => {
  await page.unrouteAll()
  await page.reload()
})

afterEach(() => expect(errors.splice(0)).toEqual([]))

/** Lets only the first piece through. Returns the file's path. */
async function interrupt(name: string) {
  const path = `${writeFiles({ [name]: LARGE })}/${name}`
  await page.route('**/uploads/*', (route) =>
    Number(route.request().headers()['upload-offset']) > 0 ? route.abort() : route.continue(),
  )
  await page.setInputFiles('#drop input', path)
  await page.getByText('Interrupted').waitFor()
  return path
}

it('stores a dropped folder with its sidecars, even a broken one', async () => {
  const folder = writeFiles({
    'run/sub/ä.tif': 'pixels',
    'run/sub/ä.yaml': 'stage:\n  tilt: 1\n',
    'run/b.raw': 'b',
    'run/b.json': '{"a": oops',
    'run/empty.bin': '',
    'run/s.msa': '#BEAMKV -kV: 15\n',
  })
  const devtools = await page.context().newCDPSession(page)
  const data = { items: [], files: [`${folder}/run`], dragOperationsMask: 1 }
  for (const type of ['dragEnter', 'dragOver', 'drop'] as const)
    await devtools.send('Input.dispatchDragEvent', { type, x: 500, y: 250, data })
  await page.getByText('4 of 4 stored').waitFor()

  expect(await metadataOf(facility.admin, 'run/')).toEqual({
    'sub/ä.tif': 'stage:\n  tilt: 1\n',
    'b.raw': '{"a": oops',
    'empty.bin': null,
    's.msa': '#BEAMKV -kV: 15\n',
  })
})

it('rides out a busy facility, with smaller pieces', async () => {
  const sizes = []
  await page.route('**/uploads/*', (route) => {
    if (route.request().method() !== 'PATCH') return route.continue()
    const isFirst = sizes.push(route.request().postDataBuffer().length) === 1
    return isFirst ? route.fulfill({ status: 503, json: { code: 'busy' } }) : route.continue()
  })
  await page.setInputFiles('#drop input', `${writeFiles({ 'busy.raw': LARGE })}/busy.raw`)
  await page.getByText('1 of 1 stored').waitFor()
  expect(sizes).toEqual([PIECE_BYTES, PIECE_BYTES / 2, PIECE_BYTES / 2, 1000])
  expect((await facility.admin.get('/data?q=@name=busy.raw')).json.items).toMatchObject([
    { sha256: sha256(LARGE) },
  ])
})

it('goes on after a reload where the connection was cut', async () => {
  const path = await interrupt('resumed.raw')
  await page.reload()
  await page.getByText('Stopped at').waitFor()
  await page.unrouteAll()
  const offsets: string[] = []
  page.on('request', (sent) => sent.method() === 'PATCH' && offsets.push(sent.headers()['upload-offset']))
  await page.setInputFiles('#drop input', path)
  await page.getByText('1 of 1 stored').waitFor()

  expect(offsets).toEqual([String(PIECE_BYTES)])
  const { items } = (await facility.admin.get('/data?q=@name=resumed.raw')).json
  expect(items).toMatchObject([{ sha256: sha256(LARGE) }])
})

it('frees the quota of an upload that is cancelled, and forgets it', async () => {
  const held = async () => (await facility.admin.get('/users/me/usage')).json.uploading_bytes
  await interrupt('cancelled.raw')
  expect(await held()).toBe(LARGE.length)
  await page.getByRole('button', { name: 'Cancel' }).click()
  await expect.poll(held).toBe(0)
  await expect.poll(() => page.evaluate('localStorage.length')).toBe(0)
})
