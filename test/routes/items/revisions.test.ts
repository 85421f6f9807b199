import { beforeAll, describe, expect, it } from 'vitest'
import { sha256 } from '../../support/bytes.ts'
import type { Client } from '../../support/client.ts'
import { useFacility } from '../../support/facility.ts'
import { annotated, found, listed } from '../search/fixtures.ts'
import { reserve, store, ticketFor } from './fixtures.ts'

const facility = useFacility()
let ada: Client

beforeAll(async () => {
  ada = await facility.user('ada')
})

const meets = async ({ id }, q) => (await found(ada, `@id=${id} ${q}`)).length === 1

describe('a stored document', () => {
  it('is answered with a count and warnings, and shows what search sees', async () => {
    const { metadata_url } = await reserve(ada)
    const text = '[Gun]\nHV (kV)=15\nDay=29-Aug-2022\nSerial=9007199254740993\nCount=1,234\nWhen=06/08/2021\n'
    const { json } = await ada.put(metadata_url, text)
    expect(json).toMatchObject({ revision: 1, format: 'text', fields: 5 })
    expect(json.warnings.join()).toMatch(/Count: .*1234 or 1.234.*When: .*2021-08-06 or 2021-06-08/)
    expect((await ada.get(`${metadata_url}/fields`)).json).toMatchObject({
      warnings: json.warnings,
      items: [
        { key: 'Gun.HV', query_key: 'gun.hv', type: 'quantity', value: 15, unit: 'kV' },
        { key: 'Gun.Day', type: 'date', value: '2022-08-29', unit: null },
        { key: 'Gun.Serial', type: 'number', value: '9007199254740993' },
        { key: 'Gun.Count', type: 'text', value: '1,234' },
        { key: 'Gun.When', type: 'text', value: '06/08/2021' },
      ],
    })
  })

  it('is searched once the bytes have come, and then under its new name too', async () => {
    const item = await reserve(ada, { name: 'before' })
    await ada.put(item.metadata_url, 'Only some remarks')
    expect(await meets(item, 'remarks')).toBe(false)
    await ada.put(item.url, 'x')
    await ada.patch(item.info_url, { name: 'after' })
    expect(await meets(item, 'remarks after @name=after -before')).toBe(true)
  })

  it('is searched to its 5,000th field', async () => {
    const item = await annotated(
      ada,
      'wide',
      Array.from({ length: 5000 }, (_, n) => `k${n}=${n} mm`).join('\n'),
    )
    expect(await meets(item, 'k4999=4.999m')).toBe(true)
  })
})

describe('revisions', () => {
  it('keep every document with who and when, and only the last is searched', async () => {
    const service = await facility.service('sem')
    const ticket = await ticketFor(facility, ada, service)
    const texts = ['stage=first\r\n', 'stage=second\n'.padEnd(20_000, '\n'), '{"stage": "third"}']
    const item = await annotated(ticket, 'revised', texts[0])
    await service.put(item.metadata_url, texts[1])
    await ada.put(item.metadata_url, texts[2])

    const revisions = await listed(ada, `${item.metadata_url}/revisions?limit=2`)
    expect(revisions).toMatchObject([
      { revision: 1, user: 'ada', service: 'sem', format: 'text', sha256: sha256(texts[0]) },
      { revision: 2, user: null, service: 'sem', size: 20_000 },
      { revision: 3, user: 'ada', service: null, format: 'json' },
    ])
    expect(revisions.every(({ created_at }) => created_at >= item.created_at)).toBe(true)
    expect(await Promise.all(revisions.map(async ({ url }) => (await ada.get(url)).text))).toEqual(texts)
    expect(await meets(item, 'stage=third -stage=first|second -first -second')).toBe(true)
    for (const absent of ['0', '4', 'x']) {
      expect((await ada.get(`${item.metadata_url}/revisions/${absent}`)).status).toBe(404)
    }
  })
})

describe('a merge patch', () => {
  it('changes, adds and removes members, keeps digits, and is searched at once', async () => {
    const item = await annotated(
      ada,
      'patched',
      '{"a": {"b": 1, "c": 2}, "n": 9007199254740993, "l": [1, 2]}',
    )
    const headers = { 'if-match': (await ada.get(item.metadata_url)).headers.get('etag') }
    const reply = await ada.patch(item.metadata_url, '{"a": {"b": null, "d": 1.50}, "l": [3]}', { headers })
    expect([reply.status, reply.json.revision, reply.headers.get('etag')]).toEqual([200, 2, '"2"'])
    expect((await ada.get(item.metadata_url)).text).toBe(
      '{"a":{"c":2,"d":1.50},"n":9007199254740993,"l":[3]}',
    )
    expect(await meets(item, 'a.d=1.5 l=3 -l=1 -has:b')).toBe(true)
  })

  it('starts a document, and loses nothing to others that race with it', async () => {
    const item = await store(ada, 'x')
    const replies = await Promise.all([...'abc'].map((key) => ada.patch(item.metadata_url, { [key]: 1 })))
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 200, 201])
    expect(await meets(item, 'a=1 b=1 c=1')).toBe(true)
  })
})

describe('a refused change leaves the document and the index alone', () => {
  it.each([
    ['a stale If-Match', 'patch', '{"a":1}', { a: 2 }, { 'if-match': '"2"' }, 412],
    ['a stale If-Match', 'put', '{"a":1}', { a: 2 }, { 'if-match': '"2"' }, 412],
    ['broken JSON', 'put', '{"a":1}', '{"a": 2', {}, 400],
    ['broken JSON', 'patch', '{"a":1}', '{"a": 2', {}, 400],
    ['a JSON Patch', 'patch', '{"a":1}', '[]', { 'content-type': 'application/json-patch+json' }, 415],
    ['a document that is not JSON', 'patch', 'a=1', { a: 2 }, {}, 409],
  ])('after %s in a %s', async (_cause, method, before, body, headers, status) => {
    const item = await annotated(ada, 'kept', before)
    expect((await ada[method](item.metadata_url, body, { headers })).status).toBe(status)
    expect((await ada.get(item.metadata_url)).text).toBe(before)
    expect(await meets(item, 'a=1 -a=2')).toBe(true)
  })
})

describe('reindexing', () => {
  const large = (text) => `${text}\n`.padEnd(600_000, '\n')

  /** Leaves the index without anything, as if its storage had been lost. */
  async function loseIndex() {
    await facility.setAlarms(false)
    await facility.settle()
    await facility.wipeShard(0)
  }

  async function reindex() {
    let reindexed = 0
    for (let more = true; more; ) {
      const { json } = await facility.admin.post('/admin/reindex')
      reindexed += json.reindexed
      more = json.more
    }
    return reindexed
  }

  it('indexes every item once, and makes no revision', async () => {
    const stored = await Promise.all(
      Array.from({ length: 3 }, () => annotated(ada, 'old', large('era=past'))),
    )
    const { total } = (await facility.admin.get('/data?count')).json
    await loseIndex()
    expect([await reindex(), await reindex()]).toEqual([total, 0])
    expect(await found(ada, 'era=past @name=old')).toHaveLength(3)
    expect(await listed(ada, `${stored[0].metadata_url}/revisions`)).toHaveLength(1)
  })

  it('never undoes an edit that races with it', async () => {
    const item = await annotated(ada, 'raced', large('turn=1'))
    await loseIndex()
    await Promise.all([reindex(), ada.put(item.metadata_url, 'turn=2'), reindex()])
    expect(await meets(item, 'turn=2 -turn=1')).toBe(true)
  })

  it('is done by the schedule too', async () => {
    await reindex()
    await annotated(ada, 'swept', 'a=1')
    await facility.sweep()
    expect(await reindex()).toBe(0)
  })
})
