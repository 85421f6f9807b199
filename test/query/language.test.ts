import { beforeAll, describe, expect, it } from 'vitest'
import { reserve, store, ticketFor } from '../routes/items/fixtures.ts'
import { annotated, found, pagesOf, searchUrl } from '../routes/search/fixtures.ts'
import { sha256 } from '../support/bytes.ts'
import type { Client } from '../support/client.ts'
import { useFacility } from '../support/facility.ts'

const facility = useFacility()
let ada: Client
let first: Record<string, string>

const LONG = 'a long note '.repeat(20)
const DOCUMENTS = {
  json: String.raw`{
    "sample": {"name": "Silicon wafer", "note": "Gold particles, été"}, "detector": ["BSE", "SE"],
    "beam": {"voltage": {"value": 15, "unit": "kV"}}, "gain": {"value": 80}, "lot": 41, "bias": "5 mV",
    "serial": 9007199254740993, "taken": "2023-07-13T23:30:00-02:00", "stage.x": 3, "slot": "12A",
    "label": "say \"hi\" \\ 100%", "long": "${LONG}1", "empty": "", "stack": "3 layers", "@type": "Run"}`,
  ini: `[Gun]\nSource Voltage (kV) = 20\nAcceleratingVoltage=15000 Volt\n[Scan]\nDetector=se\nGain=80.\nLot=42
PixelSize=0.2\nPixelSizeUnits=um\nSerial=9007199254740992\nTaken=13.07.2023\nBias=5 MV\nDrift=1,5\nCount=1,234
Long=${LONG}2\nTemperature=25 °C\n`,
  xml: `<m:Run xmlns:m="urn:x"><m:Sample name="Straße gold"/><Voltage unit="V">5000</Voltage><Lot>none</Lot>
    <Drift>1e-005</Drift><Taken>06/08/2021</Taken><Aborted>yes</Aborted><Note>particles 金粒子</Note></m:Run>`,
  emsa: '#BEAMKV -kV: 15.0\n#TAKEN : 29-Aug-2022\n#DETECTOR : EDS\n',
  jeol: '$CM_ACCEL_VOLT 10.00\n$CM_MAG 500\n',
}

beforeAll(async () => {
  ada = await facility.user('ada')
  for (const [name, text] of Object.entries(DOCUMENTS)) {
    const item = await annotated(ada, name, text)
    first ??= item
  }
  const ticket = await ticketFor(facility, ada, await facility.service('sem-1'))
  await store(ticket, 'x'.repeat(2000), {
    name: 'run-7/grain.TIF',
    headers: { 'content-type': 'image/tiff' },
  })
  await ada.put((await reserve(ada, { name: 'pending' })).metadata_url, DOCUMENTS.json)
})

const TIF = 'run-7/grain.TIF'
const ALL = `json ini xml emsa jeol ${TIF}`

const CASES = {
  conditions: [
    ['', ALL],
    ['detector=SE', 'json ini'],
    ['detector=BSE|EDS', 'json emsa'],
    ['detector = BSE | "EDS"', 'json emsa'],
    ['detector=SE lot>41', 'ini'],
    ['detector=SE detector=BSE', 'json'],
    ['detector!=SE', 'json emsa'],
    ['-detector=SE', `xml emsa jeol ${TIF}`],
    ['has:aborted', 'xml'],
    ['has:lot -has:aborted', 'json ini'],
    ['lot≥42', 'ini'],
    ['lot=41 silicon', 'json'],
    ['voltage = 15 kV silicon', 'json'],
    [String.raw`label="say \"hi\" \\ 100%"`, 'json'],
    ['empty=""', 'json'],
    ['has:lot '.repeat(16), 'json ini xml'],
  ],
  words: [
    ['GOLD', 'json xml'],
    ['gol', ''],
    ['gold particles', 'json xml'],
    ['"gold particles"', 'json'],
    ['“gold particles”', 'json'],
    ['"particles gold"', ''],
    ['"wafer gold"', ''],
    ['gold -"gold particles"', 'xml'],
    ['wafer|eds', 'json emsa'],
    ['ETE', 'json'],
    ['strasse', 'xml'],
    ['粒子', 'xml'],
    ['15000', 'ini'],
    ['grain', TIF],
    ['run 7 - grain.tif', TIF],
    ['detector', ''],
    ['(gold*)', 'json xml'],
    ['%', ''],
    [`"gold' or 1=1 --"`, ''],
  ],
  keys: [
    ['source_voltage=20', 'ini'],
    ['"Source Voltage (kV)">19', 'ini'],
    ['GUN.sourcevoltage=20', 'ini'],
    ['scan.source_voltage=20', ''],
    ['has:voltage', 'json xml'],
    ['has:sample.name', 'json xml'],
    ['has:run.sample.name', 'xml'],
    ['has:run.name', ''],
    ['has:ample.name', ''],
    ['"sample.name"~silicon', 'json'],
    ['"stage.x"=3 stage_x=3', 'json'],
    ['"@type"=run', 'json'],
  ],
  numbers: [
    ['gain=80', 'json ini'],
    ['gain="8e1"', 'json ini'],
    ['drift=1.5', 'ini'],
    ['drift<0.001 drift>-1', 'xml'],
    ['voltage=5000', 'xml'],
    ['serial=9007199254740993', 'json'],
    ['serial<9007199254740993', 'ini'],
    ['lot!=41', 'ini'],
    ['lot<=42', 'json ini'],
  ],
  quantities: [
    ['voltage>=10kV', 'json'],
    ['voltage=5kV', 'xml'],
    ['voltage=15.00000001kV', 'json'],
    ['voltage=15.0000001kV', ''],
    ['voltage>14.99999999kV', ''],
    ['voltage>1mm', ''],
    ['gain>1V', ''],
    ['bias=5mV', 'json'],
    ['bias=5MV', 'ini'],
    ['pixel_size=200nm pixel_size=0.2um pixel_size=0.2μm pixel_size<="0.2 µm"', 'ini'],
    ['temperature=298.15K', 'ini'],
    ['stack>"2 layers"', 'json'],
    ['stack>"2 sheets"', ''],
    ['slot=12a', 'json'],
    ['beam_voltage=15kV', 'ini emsa'],
    ['beam_voltage<=10000V', 'jeol'],
    ['magnification=500', 'jeol'],
  ],
  dates: [
    ['taken=2023-07-14', 'json'],
    ['taken=2023/07/13', 'ini'],
    ['taken=2023-07-14T01:30:00Z', 'json'],
    ['taken=2023-07-13T12:00:00Z', 'ini'],
    ['taken>2023-07-13', 'json'],
    ['taken<=07/13/2023', 'ini emsa'],
    ['taken<13-Jul-2023', 'emsa'],
  ],
  text: [
    ['name="SILICON WAFER"', 'json'],
    ['name=silicon', ''],
    ['name~LICO', 'json'],
    ['name~s_l', ''],
    ['label~0%', 'json'],
    ['serial~740993', 'json'],
    ['taken~aug', 'emsa'],
    [`long="${LONG}2"`, 'ini'],
    ['count=1,234', 'ini'],
    ['count>0', ''],
    ['taken=06/08/2021', 'xml'],
  ],
  "the record's fields": [
    ['@owner=ada @owner=me', ALL],
    ['@owner=admin', ''],
    ['@service=sem-1', TIF],
    ['-has:@service', 'json ini xml emsa jeol'],
    ['@name~.tif', TIF],
    ['@type=image/tiff @content_type~image', TIF],
    ['@size>1kB @size<2KiB @size=2000', TIF],
    ['@created>=2020-03-01', ALL],
    ['@created<2020-03-01', ''],
    [`-@sha256=${sha256('x')}`, TIF],
  ],
}

describe.each(Object.entries(CASES))('a query of %s', (_part, cases) => {
  it.each(cases)('%s finds [%s]', async (q, names) => {
    expect((await found(ada, q)).reverse().join(' ')).toBe(names)
  })
})

describe('a search', () => {
  it('answers with the record', async () => {
    const { items } = (await ada.get(searchUrl(`@id=${first.id}`))).json
    expect(items).toEqual([(await ada.get(first.info_url)).json])
  })

  it('is paged, newest first, undisturbed by a new item', async () => {
    const { json, headers } = await facility.admin.get(searchUrl('has:lot', { limit: 2 }))
    expect(headers.get('link')).toBe(`<${json.next}>; rel="next"`)
    await annotated(facility.admin, 'late', 'lot=1')
    const pages = [json, ...(await pagesOf(facility.admin, json.next)).map((page) => page.json)]
    expect(pages.map(({ items }) => items.map(({ name }) => name))).toEqual([['xml', 'ini'], ['json']])
  })

  it.each(['', 'beam_voltage>=10kV', 'detector=SE name~sil "gold particles" -has:aborted'])(
    'for "%s" takes at most three trips and writes nothing',
    async (q) => {
      const reply = await ada.get(searchUrl(q, { fields: 'lot,beam_voltage' }))
      expect(reply.json.items).not.toEqual([])
      expect(reply.trips).toBeLessThanOrEqual(3)
      expect(reply).toMatchObject({ rowsWritten: 0, storageCalls: reply.trips })
    },
  )

  it("stays within D1's limits with 16 conditions of many alternatives, and 16 columns", async () => {
    const keys = Array.from({ length: 16 }, (_, n) => `k${n}`)
    const q = keys.map((key) => `-${key}=${[...Array(30).keys()].join('|')}`).join(' ')
    expect(await found(ada, q, { fields: keys.join() })).toHaveLength(6)
  })
})

describe('a query that cannot be read', () => {
  it.each([
    ['lot=', 5, /""/],
    ['gold|', 6, /""/],
    ['gold || silver', 7, /OR between/],
    ['gold "particles', 6, /Close/],
    ['=5', 1, /detector=SE/],
    ['gold has:', 10, /has:detector/],
    ['lot=>5', 5, /operators/],
    ['1<lot<5', 6, /one to a condition/],
    ['name!~gold', 1, /minus/],
    ['gold !lot=41', 6, /minus/],
    ['has:lot|gain', 5, /between values/],
    ['"gold"leaf', 7, /space/],
    ['.=1', 1, /sample\.name/],
    ['gold @colour=red', 6, /@owner/],
    ['@size>big', 7, /10MB/],
    ['@size>5kV', 7, /10MB/],
    ['@created>lately', 10, /2026-03-01/],
    ['name>gold', 6, /use = or ~/],
    ['taken>06/08/2021', 7, /since/],
    ['a '.repeat(17), 33, /16/],
    [`a=${'1|'.repeat(32)}1`, 67, /32/],
    ['a'.repeat(2001), 2001, /2000/],
  ])('such as %s is 400 at character %i, with a hint', async (q, position, hint) => {
    const { status, json } = await ada.get(searchUrl(q))
    expect([status, json]).toMatchObject([
      400,
      { code: 'bad_query', position, hint: expect.stringMatching(hint) },
    ])
  })

  it.each(['query=gold', 'q=a&q=b', 'cursor=x', 'limit=0'])(
    'is never ignored, as ?%s could be',
    async (query) => {
      expect((await ada.get(`/data?${query}`)).status).toBe(422)
    },
  )
})
