// Follows the three first guides, each in a new facility, as a reader would.

import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { type Facility, useFacility } from '../../support/facility.ts'
import { blocksOf, MANUAL_URL, runExamples } from './examples.ts'

/** A guide narrows the columns of a table where it leaves out an id. */
const singleSpaced = (text: string) => text.replace(/ +/g, ' ')

/** `RegExp.escape` would also escape spaces and letters, which makes a failure hard to read. */
const literal = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')

/** What a guide's `text` blocks promise. `…` stands for one word, or on a line of its own for any number of lines. */
function shownOutput(page: string): RegExp {
  const lines = singleSpaced(blocksOf(page, 'text').join('')).trimEnd().split('\n')
  const patterns = lines.map((line) =>
    line === '…' ? '(?:.*\n)+' : `${line.split('…').map(literal).join('\\S+')}\n`,
  )
  return new RegExp(`^${patterns.join('')}$`)
}

/** Runs a guide, and requires that it prints just what it shows. */
async function follow(page: string, facility: Facility) {
  const run = await runExamples(page, facility)
  expect(singleSpaced(run.output.replaceAll(facility.url, MANUAL_URL))).toMatch(shownOutput(page))
  return run
}

describe("a manager's first day", () => {
  const facility = useFacility()

  it('ends with invited people, a measurement that its owner can read, and a backup of it', async () => {
    const { output, folder } = await follow('docs/guides/first-day.md', facility)

    const [invitation] = /\/invitations\/\S+/.exec(output)
    await facility.anonymous.post(invitation, { password: 'a long passphrase' })
    const ada = facility.basic('ada', 'a long passphrase')
    const { items } = (await ada.get('/data?q=detector=BSE')).json
    expect(items).toMatchObject([{ name: 'run-1/grain.tif', owner: 'ada', service: 'sem-1' }])
    expect((await facility.admin.get('/services/sem-1/access/grace')).json.allowed).toBe(true)

    const [{ sha256 }] = items
    expect(readFileSync(join(folder, 'backup/files', sha256.slice(0, 2), sha256))).toEqual(
      readFileSync(join(folder, 'data/ada/run-1/grain.tif')),
    )
  })
})

describe("a researcher's first search", () => {
  const facility = useFacility()

  it('ends with the matching files, and a table of them', async () => {
    const { folder } = await follow('docs/guides/first-search.md', facility)

    expect(readdirSync(join(folder, 'high/monday')).toSorted()).toEqual(['gold.tif', 'silicon.tif'])
    expect(readFileSync(join(folder, 'high/monday/gold.tif'), 'utf8')).toBe('An image of gold\n')
    expect(readFileSync(join(folder, 'high.csv'), 'utf8').trimEnd().split(/\r?\n/)).toEqual([
      expect.stringMatching(/^id,name,.*,beam_voltage,working_distance$/),
      expect.stringMatching(/,monday\/silicon\.tif,.*,20 kV,12 mm$/),
      expect.stringMatching(/,monday\/gold\.tif,.*,15000 Volt,8500 um$/),
    ])
  })
})

describe('connecting an instrument', () => {
  const facility = useFacility()

  it("ends with the user's measurement stored, and no ticket left to use", async () => {
    await follow('docs/guides/connect-an-instrument.md', facility)

    const { admin } = facility
    const { items } = (await admin.get('/data')).json
    expect(items).toMatchObject([{ name: 'quartz.xy', owner: 'dorothy', service: 'xrd-1' }])
    expect((await admin.get(items[0].url)).text).toBe('20.0 113\n20.1 540\n')
    expect((await admin.get('/users/dorothy/tickets')).json.items).toEqual([])
  })
})
