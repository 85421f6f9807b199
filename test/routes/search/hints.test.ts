import { beforeAll, describe, expect, it } from 'vitest'
import { SHARD_ITEMS } from '../../../src/db/schema/search.ts'
import { MAX_QUERY_CHARS } from '../../../src/query/query.ts'
import { DOCUMENTS, EXPLAINED, FINE, MENDED } from '../../query/typed-queries.ts'
import type { Client } from '../../support/client.ts'
import { useFacility } from '../../support/facility.ts'
import { store, ticketFor } from '../items/fixtures.ts'
import { annotated, searchUrl } from './fixtures.ts'

async function hintsOf(client: Client, q, more = {}) {
  const { status, json } = await client.get(searchUrl(q, more))
  expect(status, json.detail).toBe(200)
  return json.hints
}

describe('hints', () => {
  const facility = useFacility()
  let ada: Client

  beforeAll(async () => {
    ada = await facility.user('ada')
    for (const name of ['a', 'b'])
      await annotated(ada, name, { detector: 'SE', wd: '5 mm', sample: 'gold film' })
  })

  it('are only on the first page', async () => {
    const { json } = await ada.get(searchUrl('-detecter=SE', { limit: 1 }))
    expect(json.hints).toEqual([
      {
        detail: 'Nothing that you can read has the key detecter. Did you mean detector?',
        query: '-detector=SE',
      },
    ])
    expect((await ada.get(json.next)).json.hints).toEqual([])
  })

  it.each([
    [{ fields: 'wd,detecter' }, /key detecter\..*Did you mean detector\?/],
    [{ sort: '-detecter' }, /key detecter\..*Did you mean detector\?/],
    [{ fields: 'wd[kV]' }, /only values in mm/],
    [{ sort: 'wd[kV]' }, /only values in mm/],
  ])('tell of a column or an order that is empty, as with %j', async (more, detail) => {
    expect(await hintsOf(ada, 'gold', more)).toEqual([{ detail: expect.stringMatching(detail), query: null }])
  })

  it('do not blame a column that only the matches lack', async () => {
    expect(await hintsOf(ada, 'silver', { fields: 'wd[µm]', sort: 'detector' })).toEqual([])
  })

  it('mend what they can, and say what they cannot', async () => {
    const hints = await hintsOf(ada, 'detecter=SE humidity>5')
    expect(hints.map(({ query }) => query)).toEqual(['detector=SE humidity>5', null])
  })

  it('offer no query that would be refused', async () => {
    const long = 'sample=goldfilm'.padStart(MAX_QUERY_CHARS)
    expect((await hintsOf(ada, long)).map(({ query }) => query)).toEqual([null])
  })

  it('tell nothing of hidden items', async () => {
    const queries = [...Object.values(MENDED).flat(), ...EXPLAINED, ...FINE].map(([q]) => q)
    const all = async () => {
      const answers = []
      for (const q of queries) answers.push([q, await hintsOf(ada, q, { fields: 'lot' })])
      for (const q of ['detecter=SE', 'aborted', '@name=wafer'])
        answers.push(await hintsOf(facility.anonymous, q))
      return answers
    }
    const before = await all()
    const bob = await facility.user('bob')
    for (const [name, text] of Object.entries(DOCUMENTS)) await annotated(bob, name, text)
    expect(await all()).toEqual(before)
  })

  it("tell a service's key only of the record", async () => {
    const service = await facility.service('sem-1')
    const item = await store(await ticketFor(facility, ada, service), 'x', { name: 'grain.tif' })
    const queries = ['@name=grain', '@name=secret', '@type=secret', '@size>1GB', '@name=grain.tif, @size>0']
    const all = () => Promise.all(queries.map((q) => hintsOf(service, q)))
    const before = await all()
    expect(before.map((hints) => hints[0]?.query)).toEqual([
      '@name~grain',
      undefined,
      undefined,
      undefined,
      '@name=grain.tif @size>0',
    ])
    await ada.put(item.metadata_url, { name: 'secret', type: 'secret', size: '5 GB' })
    expect(await all()).toEqual(before)
  })
})

describe('in an index of 31 shards', () => {
  const SHARDS = 31
  const facility = useFacility()
  const callsFor = async (q, more = {}) => (await facility.admin.get(searchUrl(q, more))).shardCalls

  beforeAll(async () => {
    await annotated(facility.admin, 'oldest', { humidity: '40 %', operator: 'Åström' })
    for (let shard = 1; shard < SHARDS; shard++) {
      await facility.sql("update sqlite_sequence set seq = ? where name = 'items'", shard * SHARD_ITEMS)
      for (const name of ['a', 'b']) await annotated(facility.admin, name, DOCUMENTS['film.tif'])
    }
    await callsFor('', { count: true })
  }, 120_000)

  it.each(['', 'gold', 'detector=SE beam_voltage>10kV has:lot', 'beam_voltage>10'])(
    'the matches of "%s" cost no call for hints',
    async (q) => {
      expect(await callsFor(q, { limit: 1, fields: 'lot' })).toBe(1)
    },
  )

  it('a negated key that the newest shard has costs one call more', async () => {
    expect(await callsFor('-gain=1', { limit: 1 })).toBe(2)
  })

  it.each([
    ['platinum', undefined],
    ['beam_voltage>900kV', undefined],
    ['detector=WDS', undefined],
    ['detector=WDS sample=lead platinum', undefined],
    ['humidity>90%', undefined],
    ['colour=red', null],
    ['beam_votlage>10kV', 'beam_voltage>10kV'],
    ['humidty>10%', 'humidity>10%'],
    ['operator=astrom', 'operator=Åström'],
    ['temprature>20C sample=gold and detector:SE', 'temperature>20°C sample~gold detector=SE'],
  ])('%s takes about three passes, and gives %s', async (q, better) => {
    const { json, shardCalls } = await facility.admin.get(searchUrl(q))
    expect(json.hints[0]?.query).toBe(better)
    expect(shardCalls).toBeLessThanOrEqual(3.5 * SHARDS)
  })

  it('the page is answered although a shard fails while hints are sought', async () => {
    await facility.planFault({ of: 'calls to shards', at: 1, times: 100 })
    const { status, json } = await facility.admin.get(searchUrl('-detecter=SE', { limit: 1 }))
    await facility.planFault(null)
    expect([status, json.items.length, json.hints]).toEqual([200, 1, []])
  })
})

describe('a key that one vendor happens to have', () => {
  const facility = useFacility()
  let eve: Client

  beforeAll(async () => {
    eve = await facility.user()
    await annotated(eve, 'tube.txt', { Voltage: '40 kV', Name: 'old.tif', EchoTime: 0.0105 })
    await annotated(eve, 'gold.tif', { EHT: '15 kV' })
  })

  it.each([
    ['voltage>10kV', ['beam_voltage>10kV']],
    ['name=*.tif', ['@name=*.tif']],
    ['voltage>20kV', []],
    ['name=old.tif', []],
  ])('as in %s, gets %j although it finds something', async (q, better) => {
    const { items, hints } = (await eve.get(searchUrl(q))).json
    expect([items.length, hints.map(({ query }) => query)]).toEqual([1, better])
  })

  it("is not compared with a bare number if the scale of that is anyone's guess", async () => {
    expect(await hintsOf(eve, 'EchoTime<20ms')).toMatchObject([
      { detail: expect.stringMatching(/bare number/), query: null },
    ])
  })
})
