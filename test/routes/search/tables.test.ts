import { parse } from 'csv-parse/sync'
import { beforeAll, describe, expect, it } from 'vitest'
import type { Client } from '../../support/client.ts'
import { useFacility } from '../../support/facility.ts'
import { reserve, ticketFor } from '../items/fixtures.ts'
import { annotated, found, listed, searchUrl } from './fixtures.ts'

const facility = useFacility()
let ada: Client
let bob: Client
let service: Client
const callers = {}

beforeAll(async () => {
  ada = await facility.user('ada')
  bob = await facility.user('bob')
  service = await facility.service('sem')
  const ticket = await ticketFor(facility, bob, service)
  const wideTicket = await ticketFor(facility, bob, await facility.service('lab', { data_access: 'all' }))
  await annotated(bob, 'desk', { study: 'secret', desk: { 'Source Voltage (kV)': [20, 'off'] } })
  await annotated(ticket, 'scope', { study: 'secret', scope_gain: 2 })
  await bob.put((await reserve(bob)).metadata_url, { study: 'secret', unfinished: 1 })
  Object.assign(callers, {
    owner: bob,
    admin: facility.admin,
    stranger: ada,
    ticket,
    'wide ticket': wideTicket,
  })
})

const csv = (q, more = {}) => ada.get(searchUrl(q, more), { headers: { accept: 'text/csv' } })
const rowsOf = (reply) => parse(reply.text, { bom: true, columns: true })

describe('results and field lists', () => {
  const everything = ['desk.source_voltage', 'scope_gain', 'study']

  it.each([
    ['owner', ['scope', 'desk'], everything],
    ['admin', ['scope', 'desk'], everything],
    ['wide ticket', ['scope', 'desk'], everything],
    ['ticket', ['scope'], ['scope_gain', 'study']],
    ['stranger', [], []],
  ])('show the %s only %j', async (who, names, keys) => {
    for (const q of ['', 'secret', 'study=secret', 'study~ecr', '-has:other', '@owner=bob']) {
      expect(await found(callers[who], q, { limit: 1 }), q).toEqual(names)
    }
    expect((await listed(callers[who], '/fields?limit=1')).map(({ key }) => key)).toEqual(keys)
  })

  it('answer a stranger alike whether or not a hidden item matches', async () => {
    const [hit, miss] = await Promise.all(
      ['secret', 'other'].map((word) => csv(`study=${word}`, { limit: 1 })),
    )
    expect([hit.text, hit.headers.get('link')]).toEqual([miss.text, null])
  })

  it("give a service's key the records from its service, and nothing of their metadata", async () => {
    expect(await found(service, '@owner=bob')).toEqual(['scope'])
    const urls = [
      ...['secret', '-study=x', 'has:study'].map((q) => searchUrl(q)),
      '/data?fields=study',
      '/fields',
    ]
    for (const url of urls) expect((await service.get(url)).status, url).toBe(403)
  })
})

describe('the list of fields', () => {
  it.each(['volt', 'Source Voltage', 'desk.source_v'])('containing %s has types and units', async (part) => {
    const { json } = await bob.get(`/fields?containing=${encodeURIComponent(part)}`)
    const path = ['desk', 'Source Voltage']
    const items = [{ key: 'desk.source_voltage', path, types: ['quantity', 'text'], units: ['kV'] }]
    expect(json).toEqual({ items, next: null, complete: true })
  })

  it('has only keys that can be typed into a query', async () => {
    const odd = ['a.b', '%', '"', '|', '!', '@id', '-x', 'has:y', 'İş', '電圧', 'No. of scans', 'µ (a.u.)']
    const { metadata_url } = await annotated(ada, 'odd', Object.fromEntries(odd.map((key) => [key, 1])))
    const keys = (await listed(ada, '/fields')).map(({ key }) => key)
    // The last is listed with its unit and without.
    expect(keys).toHaveLength(odd.length + 1)
    for (const key of keys) expect(await found(ada, `${key}=1`), key).toEqual(['odd'])
    await ada.put(metadata_url, { renamed: 1 })
    expect(await listed(ada, '/fields')).toMatchObject([{ key: 'renamed' }])
  })

  it('says that it has left out an overlong name', async () => {
    await annotated(ada, 'long', { ['k'.repeat(201)]: 1 })
    expect((await ada.get('/fields')).json.complete).toBe(false)
  })

  it('says when it is not complete', async () => {
    const eve = await facility.user('eve')
    for (const run of 'abcdefghi') {
      const members = Array.from({ length: 2300 }, (_, n) => [`${run}${n}`.padEnd(200, 'k'), 1])
      await annotated(eve, run, Object.fromEntries(members))
    }
    expect((await eve.get('/fields?limit=1')).json).toMatchObject({ items: [{}], complete: false })
  })
})

describe('a table of results', () => {
  let item: Record<string, string>
  beforeAll(async () => {
    await annotated(ada, 'older', { run: 1, site: 'Zürich' })
    item = await annotated(ada, 'newer', { run: [3, 2], name: 'Gold', 'Exposure (ms)': 5, 'a,b': 'c' })
  })

  it('has the record, then the keys of the query, and a link to the next page', async () => {
    const reply = await csv('run>0 -name=x @size=1', { limit: 1 })
    const { id, name, owner, created_at, content_type, sha256, url } = item
    const record = { id, name, owner, service: '', created_at, size: '1', content_type, sha256, url }
    expect(rowsOf(reply)).toEqual([{ ...record, run: '3 | 2', 'name (metadata)': 'Gold' }])
    expect(Object.fromEntries(reply.headers)).toMatchObject({
      'content-type': 'text/csv; charset=utf-8',
      link: expect.stringContaining('rel="next"'),
      vary: expect.stringContaining('Accept'),
    })
  })

  it('has the columns that ?fields= names, in JSON too', async () => {
    const more = { fields: 'Exposure (ms), exposure_time,"a,b",absent' }
    expect((await ada.get(searchUrl('run=2', more))).json.items[0].fields).toEqual({
      'Exposure (ms)': ['5 ms'],
      exposure_time: ['5 ms'],
      '"a,b"': ['c'],
      absent: [],
    })
    expect(Object.values(rowsOf(await csv('run=2', more))[0]).slice(9)).toEqual(['5 ms', '5 ms', 'c', ''])
  })

  it.each(['@colour', '"open', [...'abcdefghijklmnopq'].join()])('refuses the columns %s', async (fields) => {
    const { status, json } = await csv('', { fields })
    expect([status, json.errors[0].pointer]).toEqual([422, '/fields'])
  })

  it('starts with a byte order mark only if it is not ASCII', async () => {
    expect((await csv('run=1')).text).toMatch(/^id,/)
    expect((await csv('site=zürich')).text).toMatch(/^\ufeffid,/)
  })

  it.each([
    ['=1+1', "'=1+1"],
    ['+A1', "'+A1"],
    ['-1+A1', "'-1+A1"],
    ['@SUM(A1)', "'@SUM(A1)"],
    ['＝1+1', "'＝1+1"],
    ['"=1+1"', `'"=1+1"`],
    ['a;=1+1', "a;'=1+1"],
    ['a\t =1+1', "a\t' =1+1"],
    ['a\r\n=1+1', "a\r\n'=1+1"],
    ['a",=1+1', 'a",=1+1'],
    ['-1.5e-3', '-1.5e-3'],
  ])('writes the value %j as %j', async (value, cell) => {
    const { id } = await annotated(ada, 'cell', { value })
    expect(rowsOf(await csv(`@id=${id} has:value`))[0].value).toBe(cell)
  })

  it('lets neither a name nor a heading become a formula', async () => {
    const { id } = await annotated(ada, '=1+1', { a1: 'x' })
    expect(rowsOf(await csv(`@id=${id}`, { fields: '+A1' }))).toMatchObject([{ name: "'=1+1", "'+A1": 'x' }])
  })
})
