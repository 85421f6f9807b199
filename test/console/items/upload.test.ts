import { randomBytes } from 'node:crypto'
import { beforeAll, describe, expect, it } from 'vitest'
import { orphans } from '../../routes/items/fixtures.ts'
import { MIB, sha256 } from '../../support/bytes.ts'
import { type User, useFacility } from '../../support/facility.ts'
import { type Browser, browserOf } from '../support.ts'

const facility = useFacility({ vars: { MAX_PUT_BYTES: String(4 * MIB) } })
let ada: User
let browser: Browser

const form = () => browser.open('/console/upload')
const stored = async (name) => (await ada.get(`/data?q=@name=${name}`)).json.items

beforeAll(async () => {
  ada = await facility.user('ada', { quota_bytes: 5_000_000 })
  browser = browserOf(facility, ada)
})

describe('the form without JavaScript', () => {
  it('stores a file that no other form could hold, with its metadata, and counts it', async () => {
    const bytes = randomBytes(3_000_000)
    const files = { data: new File([bytes], 'scan.raw'), metadata: new File(['Detector=BSE'], 'scan.txt') }
    const page = await (await form()).submit('Upload', files)
    expect([page.title, page.notice, page.texts('.values')]).toEqual([
      'scan.raw',
      'The file is stored.',
      ['BSE'],
    ])
    expect(await stored('scan.raw')).toMatchObject([{ sha256: sha256(bytes) }])
    expect((await form()).text).toContain('3 MB of 5 MB used, and 2 MB free')
  })

  it('stores once when it is sent twice, and takes no other file for the first', async () => {
    const page = await form()
    const send = (content) => page.submit('Upload', { data: new File([content], 'twice.raw') })
    expect((await send('a')).path).toBe((await send('a')).path)
    const refused = await send('b')
    expect(refused.notice).toMatch(/^Not stored.*another file/)
    expect(await stored('twice.raw')).toHaveLength(1)
    expect((await refused.submit('Upload', { data: new File(['b'], 'other.raw') })).title).toBe('other.raw')
  })

  it.each([
    ['no file', {}, 422, 'Choose one file'],
    ['a file over the quota', { data: new File([Buffer.alloc(2_000_001)], 'no.raw') }, 413, 'quota'],
    [
      'broken metadata',
      { data: new File(['a'], 'no.raw'), metadata: new File(['{"a":'], 'no.json') },
      400,
      'JSON',
    ],
    [
      'huge metadata',
      { data: new File(['a'], 'no.raw'), metadata: new File([Buffer.alloc(MIB + 1)], 'no.txt') },
      413,
      '1.05 MB',
    ],
  ])('says why it did not store %s', async (_case, files, status, reason) => {
    const page = await (await form()).submit('Upload', files)
    expect([page.status, page.notice]).toEqual([status, expect.stringMatching(`^Not stored.*${reason}`)])
    expect([await stored('no.raw'), await orphans(facility)]).toEqual([[], []])
  })

  it.each([
    ['its token, from a browser that does not say who sent it', true, null, 303],
    ['its token, from another site', true, 'cross-site', 403],
    ['no token', false, 'same-origin', 403],
  ])('with %s is answered as it should be', async (_case, hasToken, site, status) => {
    const { action, body } = (await form()).fill('Upload', { data: new File(['a'], 'proof.raw') })
    const reply = await browser.request('POST', hasToken ? action : '/console/upload', body, {
      'sec-fetch-site': site,
    })
    expect(reply.status).toBe(status)
  })
})

it('tells the script which file is the metadata of which', async () => {
  const files = ['a.txt', 'a.tif', 'b.tif', 'c.msa'].map((name) => ({ name, size: 10 }))
  expect((await browser.request('POST', '/console/upload/pairs', files)).json).toEqual([
    { data: 1, metadata: 0 },
    { data: 2, metadata: null },
    { data: 3, metadata: 3 },
  ])
})
