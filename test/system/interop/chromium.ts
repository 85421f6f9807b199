import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import axe from 'axe-core'
import { type Browser, chromium, type Page } from 'playwright-core'

const NAMES = ['chromium', 'chromium-browser', 'google-chrome']
// The browser has no business beyond loopback.
const QUIET = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
]

export function launchChromium(): Promise<Browser> {
  const folders = process.env.PATH.split(delimiter)
  const executablePath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync)
  if (!executablePath) throw new Error(`These tests need one of ${NAMES.join(', ')} on the PATH.`)
  return chromium.launch({ executablePath, args: QUIET })
}

/** Serious accessibility faults and sideways scrolling: on a desk in light, and on a phone in dark. */
export async function faultsOf(page: Page): Promise<string[]> {
  const faults = []
  await page.evaluate(axe.source)
  for (const [colorScheme, width] of [
    ['dark', 390],
    ['light', 1280],
  ] as const) {
    await page.setViewportSize({ width, height: 800 })
    await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' })
    const { violations } = await page.evaluate<axe.AxeResults>("axe.run({ resultTypes: ['violations'] })")
    const where = `${page.url()} in ${colorScheme}`
    for (const { impact, id, nodes } of violations) {
      if (impact === 'serious' || impact === 'critical') faults.push(`${where}: ${id} at ${nodes[0].target}`)
    }
    if (await page.evaluate('document.documentElement.scrollWidth > innerWidth'))
      faults.push(`${where}: too wide`)
  }
  return faults
}
