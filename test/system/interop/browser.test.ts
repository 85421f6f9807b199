import { readFileSync } from 'node:fs'
import type { Browser, Page } from 'playwright-core'
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest'
import { store } from '../../routes/items/fixtures.ts'
import { noise } from '../../routes/items/tus/fixtures.ts'
import { sha256 } from '../../support/bytes.ts'
import { type User, useFacility } from '../../support/facility.ts'
import { faultsOf, launchChromium } from './chromium.ts'

// One visit, in order: each test goes on from where the last one ended.

const facility = useFacility()
const TIFF = readFileSync(new URL('../../formats/pictures/images/grey-16-tiles-deflate.tif', import.meta.url))
const complaints: string[] = []
let browser: Browser
let page: Page
let ada: User

beforeAll(async () => {
  ada = await facility.user('ada')
  await facility.service('sem', { title: 'Scanning microscope' })
  await facility.admin.put('/groups/class', {})
  browser = await launchChromium()
  page = await browser.newPage({ baseURL: facility.url, timezoneId: 'Europe/Berlin' })
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()))
  page.on('pageerror', (error) => complaints.push(error.message))
  page.on('request', (request) => request.url().startsWith(facility.url) || complaints.push(request.url()))
})

afterAll(() => browser?.close())

afterEach(async () => {
  expect([...complaints.splice(0), ...(await faultsOf(page))]).toEqual([])
})

async function press(role, name) {
  await Promise.all([page.waitForEvent('load'), page.getByRole(role, { name, exact: true }).click()])
}

const choose = (files: Record<string, string | Uint8Array>) =>
  page
    .locator('#drop input')
    .setInputFiles(
      Object.entries(files).map(([name, content]) => ({ name, mimeType: '', buffer: Buffer.from(content) })),
    )

const itemNamed = async (name) => (await facility.admin.get(`/data?q=@name=${name}`)).json.items[0]

it('sends a browser from / to the console, and offers to sign in', async () => {
  await page.goto('/')
  await press('link', 'Sign in')
  expect(await page.title()).toBe('Sign in · Matisse')
})

it('signs in, with a cookie that scripts cannot read', async () => {
  await page.getByLabel('User name').fill('admin')
  await page.getByLabel('Password').fill(facility.adminPassword)
  await press('button', 'Sign in')
  expect(await page.locator('.who').innerText()).toContain('admin')
  expect(await page.evaluate('document.cookie')).toBe('')
})

it('uploads an image with its metadata, and a large file', async () => {
  const large = noise(12_000_000)
  await press('link', 'Upload')
  await choose({ 'grain.tif': TIFF, 'grain.txt': 'AcceleratingVoltage=15000 Volt\n', 'large.raw': large })
  await page.getByText('2 of 2 stored').waitFor()
  expect((await itemNamed('grain.tif')).sha256).toBe(sha256(TIFF))
  expect((await itemNamed('large.raw')).sha256).toBe(sha256(large))
})

it('finds the image by a quantity in another unit', async () => {
  await press('link', 'Data')
  await page.getByRole('searchbox').fill('beam_voltage>=10kV')
  await press('button', 'Search')
  const rows = await page.locator('tbody tr:has(a[href^="/console/items/"])').allInnerTexts()
  expect(rows).toEqual([expect.stringMatching(/grain\.tif.*15000/s)])
})

it('shows the 16-bit TIFF', async () => {
  await press('link', 'grain.tif')
  const image = page.getByAltText('Preview of grain.tif')
  expect(await image.evaluate((shown) => [shown.naturalWidth, shown.naturalHeight])).toEqual([40, 24])
})

it('shares it', async () => {
  const { url } = await itemNamed('grain.tif')
  expect((await ada.get(url)).status).toBe(404)
  await page.getByText('Change who may read it').click()
  await page.getByLabel('Users', { exact: true }).fill('ada')
  await press('button', 'Save the sharing')
  expect((await ada.get(url)).bytes).toEqual(TIFF)
})

it('plots a spectrum', async () => {
  const rows = Array.from({ length: 5000 }, (_, at) => `${at},${at === 1234 ? 100 : 1}`)
  const { id } = await store(facility.admin, ['Energy (eV),Counts', ...rows].join('\n'), { name: 'peak.csv' })
  await page.goto(`/console/items/${id}`)
  const plot = page.getByRole('img', { name: 'A plot of Counts against Energy (eV)' })
  expect((await plot.locator('polyline').boundingBox()).height).toBeGreaterThan(200)
})

it("grants access until a time in the browser's zone", async () => {
  await page.goto('/console/instruments/sem/access')
  await page.getByLabel('User or group name').fill('ada')
  await page.getByLabel('Until (Europe/Berlin)').fill('2099-07-01T17:00')
  await press('button', 'Give access')
  const access = await ada.get('/services/sem/access/ada')
  expect(access.json).toMatchObject({ allowed: true, until: '2099-07-01T15:00:00.000Z' })
})

it.each([
  ...['', 'instruments/sem', 'instruments/sem/settings', 'items/fields', 'trash', 'account', 'account/keys'],
  ...['overview', 'users', 'users/ada', 'users/_import', 'groups/class', 'vocabulary', 'audit'],
])('shows /console/%s', async (path) => {
  expect((await page.goto(`/console/${path}`)).status()).toBe(200)
})

it('signs out', async () => {
  await press('button', 'Sign out')
  expect(await page.context().cookies()).toEqual([])
})
