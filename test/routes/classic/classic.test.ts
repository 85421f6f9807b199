import { beforeAll, describe, expect, it } from 'vitest'
import type { Client } from '../../support/client.ts'
import { type User, useFacility } from '../../support/facility.ts'
import { indexInserted } from '../../support/index.ts'
import { call, envelope, send } from './rpc.ts'

const facility = useFacility()
const { anonymous } = facility
let ada: User
let sem: Client
let ticket: string
let instrument: Client

const rpc = (name: string, ...values: unknown[]) => call(anonymous, name, ...values)
const newTicket = async () => (await ada.post('/get_service_ticket', 'sem\n')).text

beforeAll(async () => {
  ada = await facility.user('ada')
  sem = await facility.service('sem')
  await facility.service('xrd', { application: 'diffract' })
  await facility.admin.put('/services/sem/grants/users/ada')
  ticket = await newTicket()
  instrument = facility.bearer(ticket)
})

describe('the URLs', () => {
  it.each([
    ['/list_services', '/services'],
    ['/list_services;scope', '/services?application=scope'],
    ['/list_services;scope/2.1/', '/services?application=scope/2.1'],
    ['/list_services;scope/9', '/services?application=scope/9'],
    ['/service;SEM', '/services/sem'],
  ])('answer %s as %s', async (classic, modern) => {
    const { status, json } = await anonymous.get(classic)
    expect([status, json]).toEqual([200, (await anonymous.get(modern)).json])
  })

  it.each(['/service', '/service;', '/service;tem', '/service;sem/keys', '/services;sem', '/x;y', '/;'])(
    'have nothing at %s',
    async (path) => expect((await anonymous.get(path)).status).toBe(404),
  )

  it.each([
    ['user_id=ada&service_id=sem\n', 'true'],
    [{ user_id: 'ada', service_id: 'sem' }, 'true'],
    ['user_id=admin&service_id=sem', 'false'],
    ['user_id=no+such+name&service_id=sem', 'false'],
  ])('answer the access question %j with %s', async (body, answer) => {
    expect((await sem.post('/check_auth', body)).text).toBe(answer)
  })

  it('reserve an ordinary item, which takes its bytes from the ticket', async () => {
    const { text: url } = await anonymous.post('/get_cache_location', `${ticket}\n`)
    expect((await anonymous.put(url, 'pixels')).status).toBe(401)
    expect((await instrument.put(url, 'pixels')).json).toMatchObject({ owner: 'ada', service: 'sem' })
  })

  it("take `me` for the user of the body's ticket, whomever the headers name", async () => {
    await facility.admin.put('/users/admin/prefs/scope/7', "the admin's")
    await ada.put('/users/ada/prefs/scope/7', "Ada's")
    for (const sender of [anonymous, facility.admin]) {
      expect((await sender.post('/users/me/prefs/scope/7', ticket)).text).toBe("Ada's")
    }
  })

  it.each([
    ['/get_cache_location', 'nonsense', 401],
    ['/get_cache_location', '', 422],
    ['/users/ada/prefs/scope/7', 'nonsense', 401],
    ['/get_service_ticket', 'xrd', 403],
    ['/get_service_ticket', 'tem', 404],
    ['/get_service_ticket', '', 422],
    ['/check_auth', 'user_id=ada', 422],
    ['/check_auth', '{"user_id"', 400],
  ])('refuse %s with the body %j as %i', async (path, body, status) => {
    expect((await ada.post(path, body)).status).toBe(status)
  })
})

describe('a call', () => {
  const setting = (value: string) => envelope('set_preferences', ticket, 'scope', value)
  const declared = (encoding: string, value: string) =>
    `<?xml version="1.0" encoding="${encoding}"?>${setting(value)}`
  const latin1 = (text: string) => Buffer.from(text, 'latin1')

  it.each([
    ['an untyped string', () => setting(' a\n b '), ' a\n b '],
    ['an empty value', () => setting(''), ''],
    ['escapes', () => setting('&lt;&amp;lt;&#181;&#x1F52C;&#13;<![CDATA[<]]>'), '<&lt;µ🔬\r<'],
    ['a typed string amid spaces', () => setting('\n <string> a </string>\n'), ' a '],
    ['base64 in lines', () => setting('<base64>\nAP\n8=\n</base64>'), Buffer.of(0, 255)],
    ['Latin-1 that would pass for UTF-8', () => latin1(declared('ISO-8859-1', 'Âµ')), 'Âµ'],
    ['Shift JIS', () => latin1(declared('Shift_JIS', '\x8b\xe0')), '金'],
    ['UTF-8 with a mark', () => `\ufeff${setting('µ')}`, 'µ'],
    ['UTF-16BE with a mark', () => Buffer.from(`\ufeff${setting('µ')}`, 'utf16le').swap16(), 'µ'],
  ])('is read exactly with %s', async (_what, body, stored) => {
    expect(await send(anonymous, body())).toBe(true)
    expect((await ada.get('/users/ada/prefs/scope')).bytes).toEqual(Buffer.from(stored))
    expect(await rpc('get_preferences', ticket, 'scope')).toEqual(stored)
  })

  it('gets base64 for text that XML cannot carry', async () => {
    await ada.put('/users/ada/prefs/scope', 'a\x01b', { headers: { 'content-type': 'text/plain' } })
    expect(await rpc('get_preferences', ticket, 'scope')).toEqual(Buffer.from('a\x01b'))
  })

  const member = '<member><name>a</name><value/></member>'
  it.each([
    ['nothing', () => '', -32700],
    ['a cut', () => setting('a').slice(0, -5), -32700],
    ['a control character', () => setting('\x01'), -32700],
    ['an unknown entity', () => setting('&nbsp;'), -32700],
    ['undeclared Latin-1', () => latin1(setting('µ')), -32700],
    ['an unknown encoding', () => declared('runes', 'a'), -32700],
    ['a declared entity', () => `<!DOCTYPE a [<!ENTITY e "x">]>${setting('&e;')}`, -32600],
    ['another root', () => '<methodResponse/>', -32600],
    ['deep nesting', () => setting('<array><data><value>'.repeat(5000)), -32600],
    ['markup in a string', () => setting('<string>a<b/></string>'), -32600],
    ['broken base64', () => setting('<base64>a*bc</base64>'), -32600],
    ['a broken number', () => setting('<int>1.5</int>'), -32600],
    ['a repeated member', () => setting(`<struct>${member}${member}</struct>`), -32600],
    ['an inherited name', () => envelope('constructor'), -32601],
    ['a wrong type', () => setting('<int>1</int>'), -32602],
    ['too few parameters', () => envelope('get_service'), -32602],
    ['too many parameters', () => envelope('get_service', 'sem', 'xrd'), -32602],
    ['a broken query', () => envelope('search', ticket, 'a="'), 400],
    ['a wrong ticket', () => envelope('search', 'nonsense'), 401],
    ['no HTTP authentication', () => envelope('check', 'ada', 'sem'), 401],
    ["another application's preferences", () => envelope('get_preferences', ticket, 'diffract'), 403],
    ['writing those', () => envelope('set_preferences', ticket, 'diffract', 'a'), 403],
    ['an unknown service', () => envelope('get_service', 'tem'), 404],
    ['preferences over the limit', () => setting('a'.repeat(300_000)), 413],
  ])('with %s is a fault', async (_what, body, faultCode) => {
    expect(await send(anonymous, body())).toMatchObject({ faultCode })
  })

  it('with broken metadata is a fault, whose advice can be followed', async () => {
    const fault = await rpc('get_cache_location', ticket, '{"a": 1')
    expect(fault).toEqual({
      faultCode: 400,
      faultString: expect.stringMatching(/^BadMetadata: .*line 1.* in a struct/),
    })
    const struct = '<struct><member><name>text</name><value>{"a": 1</value></member></struct>'
    expect(await send(anonymous, envelope('get_cache_location', ticket, struct))).toMatch(/^http/)
  })

  it('is audited and throttled when its password is wrong', async () => {
    const guesser = anonymous.from('127.0.0.9')
    const guess = () => call(guesser, 'get_service_ticket', 'nobody', 'a guess', 'sem')
    let fault = await guess()
    expect(fault).toEqual({ faultCode: 1, faultString: 'IncorrectPassword' })
    expect((await facility.admin.get('/audit?action=sign_in.fail')).json.items).toHaveLength(1)
    for (let tries = 0; tries < 20 && fault.faultCode === 1; tries++) fault = await guess()
    expect(fault.faultCode).toBe(429)
  })
})

describe('a cache location', () => {
  it('takes one set of bytes, gives nothing back, and stays out of the logs', async () => {
    const url = await rpc('get_cache_location', ticket, 'Detector = EDS', 'a.msa')
    const { status, json } = await anonymous.put(url, 'counts')
    expect([status, Object.keys(json)]).toEqual([201, ['id', 'url', 'state', 'size', 'sha256']])
    expect(await anonymous.put(url, 'counts')).toMatchObject({ status: 200, json })
    expect((await anonymous.put(url, 'others')).status).toBe(409)
    expect((await ada.get(json.url)).text).toBe('counts')
    expect(await rpc('search', ticket, 'detector=EDS', '@name=a.msa')).toEqual([json.id])

    const secret = url.split('/').at(-1)
    expect((await anonymous.get(url)).status).toBe(405)
    expect((await anonymous.get(`/links/${secret}`)).status).toBe(404)
    expect((await facility.bearer(secret).get(json.url)).status).toBe(401)
    expect(facility.logs.join()).toMatch(/"caller":"ticket:ada:sem","method":"PUT","path":"\/cache\//)
    expect(facility.logs.join()).not.toContain(secret)
  })

  it('keeps a struct as JSON, digit for digit', async () => {
    const members = Object.entries({
      serial: '<i8>+09007199254740993</i8>',
      tilt: '<double>-.50</double>',
      at: '<dateTime.iso8601>20260301T10:20:30</dateTime.iso8601>',
      more: '<array><data><value><nil/></value><value><double>nan</double></value></data></array>',
    }).map(([name, value]) => `<member><name>${name}</name><value>${value}</value></member>`)
    const struct = `<struct>${members.join('')}</struct>`
    const url = await send(anonymous, envelope('get_cache_location', ticket, struct))
    const { json } = await anonymous.put(url, 'pixels')
    expect((await ada.get(`${json.url}/metadata`)).text).toBe(
      '{"serial":9007199254740993,"tilt":-0.50,"at":"2026-03-01T10:20:30","more":[null,"nan"]}',
    )
  })

  it('ends with its ticket', async () => {
    const own = await newTicket()
    const url = await rpc('get_cache_location', own, '')
    await anonymous.post('/oauth/revoke', `token=${own}`)
    expect((await anonymous.put(url, 'pixels')).status).toBe(404)
  })
})

it('gives more matches than a page holds, and gives a fault in place of a part', async () => {
  async function add(prefix: string, count: number) {
    await facility.sql(`with recursive n(i) as (select 1 union all select i + 1 from n where i < ${count})
      insert into items (id, owner_id, service_id, name, state, size, index_version, version, created_at)
      select '${prefix}' || i, 'ada', 'sem', 'copy', 'complete', 0, 1, 'v', 0 from n`)
    await indexInserted(facility)
  }
  const before = await rpc('search', ticket)
  await add('a', 1500)
  expect(new Set(await rpc('search', ticket)).size).toBe(before.length + 1500)
  await add('b', 8600)
  expect((await rpc('search', ticket)).faultString).toMatch(/^TooManyResults/)
})

it('ends a cache location with the grant, and a new grant does not revive it', async () => {
  const url = await rpc('get_cache_location', ticket, '')
  await facility.admin.delete('/services/sem/grants/users/ada')
  await facility.admin.put('/services/sem/grants/users/ada')
  expect((await anonymous.put(url, 'pixels')).status).toBe(404)
})

it('keeps a private directory private', async () => {
  await facility.restart({ vars: { PUBLIC_DIRECTORY: 'false' } })
  for (const path of ['/list_services', '/list_services;scope', '/service;sem']) {
    expect((await anonymous.get(path)).status).toBe(401)
  }
  expect((await rpc('list_services')).faultCode).toBe(401)
  expect((await rpc('get_service', 'sem')).faultCode).toBe(401)
  expect(await call(ada, 'list_services')).toHaveLength(2)
})
