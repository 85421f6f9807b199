import { expect, it, onTestFinished } from 'vitest'
import { useFacility } from '../../support/facility.ts'
import { launchChromium } from './chromium.ts'

const facility = useFacility({ vars: { TIME_ZONE: 'Europe/Berlin' } })

it("a browser elsewhere shows and asks for times in the facility's zone", async () => {
  await facility.service('sem')
  await facility.admin.put('/services/sem/grants/users/admin', { not_after: '2090-07-01T10:00Z' })
  const browser = await launchChromium()
  onTestFinished(() => browser.close())
  const page = await browser.newPage({ baseURL: facility.url, timezoneId: 'Asia/Tokyo' })
  await page.context().addCookies([{ name: 'matisse', value: facility.admin.token, url: facility.url }])
  await page.goto('/console/instruments/sem/access')
  expect(await page.locator('time').allTextContents()).toEqual(['2090-07-01 12:00 UTC+2'])
  expect(await page.locator('[name=_zone]').inputValue()).toBe('Europe/Berlin')
})
