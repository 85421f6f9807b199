import * as fc from 'fast-check'
import { expect, it, onTestFinished } from 'vitest'
import { startFacility } from '../../support/facility.ts'
import { agreement, vars } from '../access/histories.ts'

/** SQL and the names of members survive minifying, so that is where the bugs go. */
const planting = (right, wrong) => (build) => {
  const holds = ({ contents }) => typeof contents === 'string' && contents.replace(right, wrong) !== contents
  expect(build.modules.some(holds)).toBe(true)
  const plant = (module) => ({ ...module, contents: module.contents.replaceAll(right, wrong) })
  return { ...build, modules: build.modules.map((module) => (holds(module) ? plant(module) : module)) }
}

async function failureOf(bug, right, wrong) {
  const facility = await startFacility({ vars, alter: planting(right, wrong) })
  onTestFinished(() => facility.stop())
  const { property, counts } = await agreement(facility, [50, 50])
  const settings = { seed: 1, numRuns: 20, unbiased: true, endOnFailure: true }
  const failure = await fc.assert(property, settings).catch(({ cause }) => cause?.message)
  console.log(`${bug}: noticed at step ${counts.steps}, as ${failure}`)
  return failure
}

it.each([
  ['a membership that ends still opens shared items', 'm.not_after is null or', 'true or'],
  ['a link opens an item in the trash', " <> 'trashed'", " <> 'nothing'"],
  ['a share outlives its user', "select 'user:' || id from", "select 'nobody:' || id from"],
  ['a share outlives its group', "select 'group:' || id from", "select 'nobody:' || id from"],
  // Only where the member is read, since renaming it everywhere would change nothing.
  ['a patch quotes metadata to a key that only writes', /ownPart(?=:[^}]+\}=)/g, 'unused'],
  ['a write answers a write-only key with the name', 'name:"",size:null', 'size:null'],
  [
    'an embargo hides nothing from the sitemap',
    'published_at is null and public_from <=',
    'published_at is null and 0 <=',
  ],
])('the model notices when %s', async (bug, right, wrong) => {
  // A disagreement about what is shown, and no mere crash.
  expect(await failureOf(bug, right, wrong)).toMatch(/^(\/\S+ for .*|\w+'s link): expected (\[|true)/)
})

// D1 still drops the records from every page, and a service's key gets no list of fields.
it("the model notices, by a total or a facet, when a shard takes one service's key for another's", async () => {
  const pass = /`held:\$\{(\w+)\?\?""\}:\$\{(\w+)\?\?""\}`/g
  const failure = await failureOf('services share a pass', pass, '"held:"+($1?$1+":"+($2??""):"")')
  expect(failure).toMatch(/^\/(data\?count=true|facets)\S* for \w+'s service: expected \[/)
})
