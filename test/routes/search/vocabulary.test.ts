import { beforeAll, describe, expect, it } from 'vitest'
import type { Client } from '../../support/client.ts'
import { useFacility } from '../../support/facility.ts'
import { annotated, found, listed } from './fixtures.ts'

const facility = useFacility()
let admin: Client

beforeAll(async () => {
  admin = facility.admin
  await annotated(admin, 'own', { probe_current: '2 nA' })
  await annotated(admin, 'bare', { gun: { IPROBE: 2000 } })
  await annotated(admin, 'written', { IPROBE: '2000 nA' })
  await annotated(admin, 'copied', { 'Spec. Current (pA)': 2000, EHT: '5 kV' })
})

const define = (term, keys, headers = {}) => admin.put(`/vocabulary/${term}`, { keys }, { headers })

describe('the vocabulary', () => {
  it('starts with twelve terms', async () => {
    const terms = (await listed(admin, '/vocabulary?limit=4')).map(({ term }) => term)
    expect(terms.join(' ')).toBe(
      'acquired beam_current beam_voltage detector exposure_time instrument_model magnification manufacturer pixel_size temperature wavelength working_distance',
    )
  })

  it.each([
    [{ key: 'IProbe' }, 'probe_current=2nA', ['own']],
    [{ key: 'IProbe' }, 'has:probe_current', ['written', 'bare', 'own']],
    [{ key: 'IProbe', unit: 'pA' }, 'ProbeCurrent=2nA', ['bare', 'own']],
    [{ key: 'IProbe', unit: 'pA' }, 'probe_current=2000', ['written', 'bare']],
    [{ key: 'IProbe', unit: 'pA' }, 'probe_current=2nm', []],
    [{ key: 'IProbe', unit: 'pA' }, '-probe_current=2nA', ['copied', 'written']],
    [{ key: 'IProbe', unit: 'pA' }, 'gun.probe_current>1nA', ['bare']],
    [{ key: 'Gun.IProbe' }, 'probe_current~200', ['bare']],
    [{ key: 'IProbe (pA)' }, 'probe_current=2nA', ['bare', 'own']],
    [{ key: 'Spec. Current (pA)' }, 'probe_current=2nA', ['copied', 'own']],
  ])('with %j lets %s find %j among what is stored', async (key, q, names) => {
    expect((await define('probe_current', [key])).json.keys).toEqual([key])
    expect(await found(admin, q)).toEqual(names)
  })

  it('has terms created, replaced and deleted under conditions', async () => {
    const created = await define('dose', [{ key: 'a' }], { 'if-none-match': '*' })
    const headers = { 'if-match': created.headers.get('etag') }
    const replies = [
      created,
      await define('Dose', [{ key: 'b' }], { 'if-none-match': '*' }),
      await define('dose', [{ key: 'c' }], headers),
      await define('dose', [{ key: 'd' }], headers),
      await admin.delete('/vocabulary/dose', { headers }),
      await admin.get('/vocabulary/dose'),
      await admin.delete('/vocabulary/dose'),
      await admin.get('/vocabulary/dose'),
    ]
    expect(replies.map(({ status }) => status)).toEqual([201, 412, 200, 412, 412, 200, 204, 404])
    expect(replies[5].json.keys).toEqual([{ key: 'c' }])
  })

  it('lets a standard term be deleted, and put back as it was read', async () => {
    const { json } = await admin.get('/vocabulary/beam_voltage')
    await admin.delete(json.url)
    expect(await found(admin, 'beam_voltage=5kV')).toEqual([])
    expect((await admin.put(json.url, json)).status).toBe(201)
    expect(await found(admin, 'beam_voltage=5kV')).toEqual(['copied'])
  })

  it.each([
    [[], '/keys'],
    [Array(201).fill({ key: 'a' }), '/keys'],
    [[{ key: 'a', not_under: ['-'] }], '/keys/0/not_under/0'],
    [[{ key: 'a..b' }], '/keys/0/key'],
    [[{ key: 'a', unit: 'kilofoo' }], '/keys/0/unit'],
  ])('refuses the keys of case %#, and says where', async (keys, pointer) => {
    const { status, json } = await define('bad', keys)
    expect([status, json.errors[0].pointer]).toEqual([422, pointer])
  })

  it('answers a query with the most alternatives for a term with the most keys', async () => {
    await define(
      'wide',
      Array.from({ length: 50 }, (_, n) => ({ key: `k${n}` })),
    )
    await annotated(admin, 'wide', 'k49=31')
    expect(await found(admin, `wide=${[...Array(32).keys()].join('|')}`)).toEqual(['wide'])
  })
})
