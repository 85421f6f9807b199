import { gzipSync } from 'node:zlib'
import { beforeAll, describe, expect, it } from 'vitest'
import { MINUTE } from '../../../src/time.ts'
import { joined, little } from '../../formats/example.ts'
import { problemsOf } from '../../support/check.ts'
import type { Client } from '../../support/client.ts'
import { LONG_SESSIONS, type Service, type User, useFacility } from '../../support/facility.ts'
import { made } from '../../system/permissions/world.ts'
import { annotated, found, listed, searchUrl } from '../search/fixtures.ts'
import { formOf, store, ticketFor, upload } from './fixtures.ts'
import { noise, send, start } from './tus/fixtures.ts'

const facility = useFacility({ vars: LONG_SESSIONS })
let ada: User
let sem: Service
let ticket: Client

beforeAll(async () => {
  ada = await facility.user('ada')
  sem = await facility.service('sem')
  ticket = await ticketFor(facility, ada, sem)
})

/** A Thermo Fisher TIFF. Its settings follow the pixels, so that they take a second read. */
function micrograph(volts = 15_000) {
  const [pixels, text] = [noise(1024 * 768), `[Beam]\r\nHV=${volts}\r\n[EBeam]\r\nHV=${volts}\r\n\0`]
  const end = 8 + pixels.length
  const numbers = Object.entries({ 256: 1024, 257: 768, 258: 8, 273: 8, 279: pixels.length })
  const entries = [
    ...numbers.map(([tag, value]) => [little.u16(tag, 4), little.u32(1, value)]),
    [little.u16(34_682, 2), little.u32(text.length, end)],
  ]
  return joined(
    'II*\0',
    little.u32(end + text.length),
    pixels,
    text,
    little.u16(entries.length),
    entries,
    little.u32(0),
  )
}

const ids = async (q) => (await listed(ada, searchUrl(q))).map(({ id }) => id)
const fieldsOf = async ({ url }) => (await ada.get(`${url}/metadata/fields`)).json
const keyOf = async ({ id }) =>
  (await facility.sql('select object_key from items where id = ?', id))[0].object_key

it.each([
  ['a form', 11, (bytes) => made(ticket.post('/data', formOf({ data: bytes })))],
  ['a PUT, under a name that says nothing', 12, (bytes) => store(ticket, bytes, { name: 'notes.txt' })],
  ['tus', 13, async (bytes) => send(ada, await start(ada, bytes.length), 0, bytes)],
  [
    'the classic interface',
    14,
    async (bytes) =>
      made(ticket.put((await facility.anonymous.post('/get_cache_location', ticket.token)).text, bytes)),
  ],
])('finds a file by the settings inside it as soon as %s has stored it', async (_, kilovolts, arrive) => {
  await arrive(micrograph(1000 * kilovolts))
  expect(await ids(`beam_voltage=${kilovolts}kV`)).toHaveLength(1)
})

it('tells the sender what it found, even one who may not read', async () => {
  const { file } = await made(sem.post('/data?owner=ada', formOf({ data: micrograph() })))
  expect(file).toEqual({ format: 'TIFF', fields: expect.toSatisfy((count) => count > 2), warnings: [] })
})

describe('a file and its document', () => {
  it('are both searched, and neither replaces the other', async () => {
    const item = await annotated(ada, 'both', 'EHT = 2 kV\nSample = quartz', { bytes: micrograph(21_000) })
    for (const q of ['beam_voltage=21kV', 'beam_voltage=2kV', 'beam_voltage=21kV sample=quartz'])
      expect(await found(ada, q), q).toEqual(['both'])
    const { items } = await fieldsOf(item)
    expect(items.filter(({ key }) => /^(Sample|FEI.Beam.HV)$/.test(key))).toMatchObject([
      { key: 'Sample', source: 'document' },
      { key: 'FEI.Beam.HV', source: 'file' },
    ])
    expect((await ada.get(item.metadata_url)).text).toBe('EHT = 2 kV\nSample = quartz')

    await made(ada.put(item.metadata_url, 'Sample = mica'))
    expect([await found(ada, 'beam_voltage=21kV sample=mica'), await found(ada, 'beam_voltage=2kV')]).toEqual(
      [['both'], []],
    )
  })

  it('give one value in a table for a setting that both repeat', async () => {
    await annotated(ada, 'echo', 'EHT = 22 kV', { bytes: micrograph(22_000) })
    const [row] = await listed(ada, searchUrl('@name=echo', { fields: 'beam_voltage[kV]' }))
    expect(row.fields).toEqual({ 'beam_voltage[kV]': [22] })
  })

  it('are listed once if they are the same', async () => {
    const item = await annotated(ada, 'same', 'Gain = 3', { bytes: 'Gain = 3' })
    expect((await fieldsOf(item)).items).toMatchObject([{ key: 'Gain', source: 'document' }])
  })

  it('lose nothing if a binary file is sent as both', async () => {
    await annotated(ada, 'twice', micrograph(23_000), { bytes: micrograph(23_000) })
    expect(await found(ada, 'beam_voltage=23kV')).toEqual(['twice'])
  })

  it('stay apart: a file alone gives the item no document', async () => {
    const item = await store(ada, micrograph())
    expect((await ada.get(item.metadata_url)).status).toBe(404)
  })
})

describe('a term', () => {
  beforeAll(() =>
    made(
      facility.admin.put('/vocabulary/tilt', {
        keys: [
          { key: 'Stage.Angle', preferred: true },
          { key: 'Angle', not_under: ['detect'] },
        ],
      }),
    ),
  )

  it.each([
    ['takes any of its keys', 'Angle = 1\nTilt = 2', undefined, ['1', '2']],
    [
      'passes over the others where a preferred key is',
      'Tilt = 1\n[Grating]\nAngle = 2\n[Stage]\nAngle = 3',
      undefined,
      ['3'],
    ],
    [
      'passes over a key in a section that it names',
      '[EDS Detector 1]\nAngle = 1\n[Holder]\nAngle = 2',
      undefined,
      ['2'],
    ],
    [
      'keeps its own name in a document',
      'x',
      'Tilt = 1\n[Grating]\nAngle = 2\n[Stage]\nAngle = 3',
      ['1', '3'],
    ],
    [
      "keeps the document's key beside a preferred one in the file",
      '[Stage]\nAngle = 1\n[Grating]\nAngle = 2',
      'Tilt = 3',
      ['3', '1'],
    ],
  ])('%s', async (name, bytes, document, values) => {
    const { id } = await (document ? annotated(ada, name, document, { bytes }) : store(ada, bytes))
    const [row] = await listed(ada, searchUrl(`@id=${id}`, { fields: 'tilt' }))
    expect(row.fields.tilt).toEqual(values)
    for (const value of ['1', '2', '3'])
      expect(await ids(`@id=${id} tilt=${value}`), value).toHaveLength(Number(values.includes(value)))
    const { facets } = (await ada.get(`/facets?q=@id=${id}&keys=tilt`)).json
    expect([facets.tilt.min, facets.tilt.max]).toEqual([Math.min(...values), Math.max(...values)])
  })
})

it('settles a spelling by its own document, shows it as written, and finds it so too', async () => {
  const german = await annotated(ada, 'German', 'Span = 4,000 V\nStep = 0,25 V\nGap = 1,5 V')
  await annotated(ada, 'English', 'Span = 4,000 V\nStep = 0.25 V\nGap = 1.5 V')
  expect((await fieldsOf(german)).items[0]).toMatchObject({ written: '4,000 V', value: 4 })
  const queries = ['span=4V', 'span=4kV', 'span="4,000 V"']
  expect(await Promise.all(queries.map((q) => found(ada, q)))).toEqual([
    ['German'],
    ['English'],
    ['English', 'German'],
  ])
})

it("finds a term's namesake by its section, and in a document by its name alone", async () => {
  const text = '[Camera]\nTemperature = 200 K'
  await store(ada, text, { name: 'in the file' })
  await annotated(ada, 'in the document', text)
  expect(await found(ada, 'camera.temperature=200K')).toEqual(['in the document', 'in the file'])
  expect(await found(ada, 'temperature=200K')).toEqual(['in the document'])
})

it.each([
  ['of an unknown format', noise(5000), /does not know the format/],
  ['of zeros', Buffer.alloc(5000), /does not know the format/],
  [
    'with a few words among zeros',
    joined('SIGN', Buffer.alloc(9000), 'Key=1\n', noise(20_000)),
    /does not know the format/,
  ],
  ['that is empty', Buffer.alloc(0), /is empty/],
  [
    'that is cut short',
    micrograph().subarray(0, 400_000),
    /TIFF file could not be read, because it seems to be damaged/,
  ],
  ['that unpacks to a gigabyte', Buffer.concat(Array(100).fill(gzipSync(Buffer.alloc(1e7)))), /kept whole/],
])('stores a file %s whole, and says why it has no fields', async (_, bytes, reason) => {
  const item = await upload(ada, bytes)
  const warnings = [expect.stringMatching(reason)]
  expect(item.file).toMatchObject({ fields: 0, warnings })
  expect(await fieldsOf(item)).toMatchObject({ items: [], warnings })
  expect((await ada.get(item.url)).bytes.equals(bytes)).toBe(true)
  expect(await ids(`@id=${item.id}`)).toEqual([item.id])
})

it.each([
  ['JSON', '{"Modality": "MR", "PatientName": "Zebedee", "GPS": {"Latitude": "Zebedee"}}'],
  ["DICOM's JSON", '{"Modality": "MR", "00100010": {"Value": [{"Alphabetic": "Zebedee"}]}}'],
  ['a description', '{"Modality": "MR", "Text": "Cells from a patient\\nPatient\'s Name: Zebedee"}'],
  ['a dump', '(0008,0060) CS [MR] # 2, 1 Modality\n(0008,0090) PN [Zebedee] # 8, 1 ReferringPhysicianName'],
])("indexes neither a patient's fields nor a position in %s", async (_, text) => {
  const { id } = await store(ada, text)
  expect([await ids(`@id=${id} modality=MR`), await ids('zebedee')]).toEqual([[id], []])
})

it('finds a text file by its words, but does not index a sequence as one', async () => {
  const { id } = await store(ada, `The plasmid of the zebra\n${'GATTACA'.repeat(500)}`)
  expect([await ids('zebra plasmid'), await ids('gattaca*')]).toEqual([[id], []])
})

it('acknowledges an upload although R2 fails when the file is to be read', async () => {
  await facility.planFault({})
  await store(ada, micrograph(30_000))
  const at = (await facility.settle()).findLastIndex(
    ({ store, method }) => store === 'R2' && method === 'get',
  )
  await facility.planFault({ at, times: 1e9, message: 'R2 is overloaded.' })
  const item = await upload(ada, micrograph(31_000))
  await facility.settle()
  expect([item.state, item.file]).toEqual(['complete', undefined])
  expect(await ids('beam_voltage=31kV')).toEqual([item.id])
})

describe('the index', () => {
  beforeAll(() => facility.setAlarms(false))

  it('answers 503 while R2 fails in the middle of a file, and not without its settings', async () => {
    await ids('')
    const item = await store(ada, micrograph(32_000))
    await facility.settle()
    // The shard first asks D1, and then for the start of the file.
    await facility.planFault({ of: 'shards', at: 2, times: 1e9, message: 'R2 is overloaded.' })
    expect((await ada.get(searchUrl('beam_voltage=32kV'))).status).toBe(503)
    expect((await facility.settle()).slice(0, 3).map(({ store }) => store)).toEqual(['D1', 'R2', 'R2'])
    expect(await ids('beam_voltage=32kV')).toEqual([item.id])
  })

  it.each([
    ['lost', 33, (bucket, key) => bucket.delete(key)],
    ['cut short', 34, (bucket, key) => bucket.put(key, micrograph().subarray(0, 300_000))],
  ])('goes on past a file that R2 has %s, and reads it once it is back', async (name, kilovolts, damage) => {
    const bytes = micrograph(1000 * kilovolts)
    const item = await annotated(ada, name, 'Sample = salt', { bytes })
    const [bucket, key] = [await facility.bucket(), await keyOf(item)]
    await damage(bucket, key)
    expect([await ids(`@id=${item.id} sample=salt`), await ids(`beam_voltage=${kilovolts}kV`)]).toEqual([
      [item.id],
      [],
    ])
    expect((await problemsOf(facility.admin)).map(({ kind }) => kind)).toEqual([
      expect.stringMatching(/^object_/),
    ])
    await bucket.put(key, bytes)
    await made(facility.admin.post('/admin/reindex'))
    expect(await ids(`beam_voltage=${kilovolts}kV sample=salt`)).toEqual([item.id])
    expect(await problemsOf(facility.admin)).toEqual([])
  })

  it('gives up on a file at which it dies again and again, and on no other', async () => {
    await ids('')
    const killer = await annotated(ada, 'killer', 'Sample = soot', { bytes: micrograph(36_000) })
    const next = await store(ada, micrograph(36_000))
    await facility.advanceClock(2 * MINUTE)
    for (let deaths = 0; deaths < 3; deaths++) {
      await facility.settle()
      // After D1, the document and the starts of both files comes the end of the first file.
      await facility.planFault({ of: 'shards', at: 4, fatal: true })
      await expect(facility.runAlarm(0)).rejects.toThrow()
    }
    await facility.settle()
    expect([await ids('beam_voltage=36kV'), await ids('sample=soot')]).toEqual([[next.id], [killer.id]])
    expect(facility.logs.join()).toContain(`Reading the file of item ${killer.id} ends its shard`)
  })

  it('gives up on no file because R2 keeps failing', async () => {
    const item = await store(ada, micrograph(37_000))
    await facility.advanceClock(2 * MINUTE)
    for (let tries = 0; tries < 4; tries++) {
      await facility.settle()
      await facility.planFault({ of: 'shards', at: 2, times: 1e9, message: 'R2 is overloaded.' })
      await expect(facility.runAlarm(0)).rejects.toThrow()
    }
    await facility.settle()
    expect(await ids('beam_voltage=37kV')).toEqual([item.id])
  })

  it('takes in more large files than one slice has reads for', async () => {
    for (let count = 0; count < 40; count++) await store(ada, micrograph(35_000))
    while ((await made(facility.admin.post('/admin/reindex'))).more);
    expect(await ids('beam_voltage=35kV')).toHaveLength(40)
  })
})
