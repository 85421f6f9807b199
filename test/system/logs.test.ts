import { beforeAll, describe, expect, it } from 'vitest'
import { newToken } from '../../src/auth/credentials/tokens.ts'
import type { Client } from '../support/client.ts'
import { useFacility } from '../support/facility.ts'

const facility = useFacility()
let ada: Client & { password: string }
let scope: Client
let ticket: Client

beforeAll(async () => {
  ada = await facility.user('ada')
  scope = await facility.service('sem-1', { open: true })
  ticket = facility.bearer((await ada.post('/services/sem-1/tickets')).json.ticket)
})

/** The lines about one request. Its access line is the last of them. */
async function linesOf(reply) {
  const id = reply.headers.get('request-id')
  const lines = () => facility.logs.map((line) => JSON.parse(line)).filter((line) => line.id === id)
  await expect.poll(() => lines().at(-1)?.log).toBe('access')
  return lines()
}

async function downloadLostItem() {
  const { url } = (await ada.post('/data')).json
  await ada.put(url, 'a measurement')
  await (await facility.bucket()).delete(await facility.objects())
  return ada.get(url)
}

describe('the access log', () => {
  it('has one line for a request', async () => {
    const reply = await ada.get('/data?limit=1', { headers: { 'user-agent': 'Scope 2.1 "beta"' } })
    expect(await linesOf(reply)).toEqual([
      {
        log: 'access',
        at: expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]+Z$/),
        id: expect.stringMatching(/^[\da-f-]{36}$/),
        caller: 'session:ada',
        method: 'GET',
        path: '/data',
        status: 200,
        ms: expect.any(Number),
        agent: 'Scope 2.1 "beta"',
      },
    ])
  })

  it.each([
    ['password:ada', 200, () => facility.basic('Ada', ada.password).get('/users/me')],
    ['ticket:ada:sem-1', 200, () => ticket.get('/data')],
    ['service_key:sem-1', 200, () => scope.get('/services/sem-1/access/ada')],
    ['session:ada', 403, () => ada.get('/users')],
    [null, 401, () => facility.basic('ada', 'a wrong guess').get('/users/me')],
  ])('names the caller %s of a %i', async (caller, status, send) => {
    expect(await linesOf(await send())).toMatchObject([{ caller, status }])
  })

  it.each([
    ['HEAD', '/', 200, '/'],
    ['DELETE', '/', 405, '/'],
    ['GET', '/%zz', 400, '/%zz'],
    ['GET', '/a%0A%22%7D%1B', 404, '/a\n"}\x1b'],
    ['GET', `/${'a'.repeat(400)}`, 404, `/${'a'.repeat(299)}`],
  ])('has one line for the odd request %#', async (method, target, status, path) => {
    expect(await linesOf(await facility.anonymous.request(method, target))).toMatchObject([
      { method, path, status },
    ])
  })

  it('has the line even if the agent holds a phrase that the local runtime filters out', async () => {
    const agent = 'CODE_MOVED for unknown code block'
    const reply = await facility.anonymous.get('/', { headers: { 'user-agent': agent } })
    expect(await linesOf(reply)).toMatchObject([{ agent }])
  })
})

it('no log holds a password, a token, a secret URL or a query, wherever a client puts them', async () => {
  const { anonymous } = facility
  const tokens = [ada.token, scope.token, ticket.token]
  for (const token of tokens) {
    const escaped = Buffer.from(token).toString('hex').replace(/../g, '%$&')
    for (const target of [`/links/${token}`, `/${escaped}`, `/${token}%`, `/?token=${token}`]) {
      await anonymous.get(target, { headers: { 'user-agent': token, cookie: token, referer: token } })
    }
  }
  await facility.basic('typed-in-the-wrong-box', 'a mistyped password').post('/sessions')
  await facility.admin.put('/users/bob', '{"password": "in broken JSON')
  await scope.post('/oauth/introspect', `token=${ticket.token}`)
  await linesOf(await ada.get('/data?q=unpublished'))

  const written = facility.logs.map((line) => JSON.stringify(JSON.parse(line))).join('\n')
  const typed = ['wrong-box', 'mistyped', 'in broken JSON', 'unpublished']
  const secrets = [ada.password, facility.adminPassword, ...typed, ...tokens.map((token) => token.slice(-20))]
  expect(secrets.filter((secret) => written.includes(secret))).toEqual([])
  expect(written).toContain('"/links/[redacted]"')
})

describe('a failure on our side', () => {
  it('is logged with its stack, and the caller gets only its id', async () => {
    const reply = await downloadLostItem()
    const [error, access] = await linesOf(reply)
    expect(error).toMatchObject({
      log: 'error',
      stack: expect.stringMatching(/not in R2.*\n +at .*src\/storage\/objects\.ts:\d+/s),
    })
    expect(access.status).toBe(500)
    expect(reply.json).toEqual({
      title: 'Internal Server Error',
      status: 500,
      code: 'internal_error',
      detail: `Something failed on our side. The error log has it as ${error.id}.`,
    })
  })

  it('in D1 is logged without the parameters of the statement', async () => {
    await facility.sql(
      "CREATE TRIGGER fail BEFORE UPDATE ON users BEGIN SELECT RAISE(ABORT, 'disk full'); END",
    )
    const reply = await ada.patch('/users/me', { name: 'Lovelace' })
    await facility.sql('DROP TRIGGER fail')
    const [{ stack }] = await linesOf(reply)
    expect(stack).toContain('disk full')
    expect(facility.logs.join()).not.toContain('Lovelace')
  })

  it('is shown to the caller once DISPLAY_EXCEPTIONS is set', async () => {
    await facility.restart({ vars: { DISPLAY_EXCEPTIONS: 'true' } })
    expect((await downloadLostItem()).json.exception).toMatch(/not in R2.*\n +at /)
    expect((await ada.get('/nowhere')).json).not.toHaveProperty('exception')
  })
})

it("makes only tokens that Cloudflare's logs blank in a path, which 1 in 170 random ones would not be", () => {
  const tokens = Array.from({ length: 10_000 }, () => newToken('link'))
  const blanked = /^(?=(.*\d){2})(?=(.*[A-Z]){2})(?=(.*[a-z]){2})mtl_[\w-]{43}$/
  expect(tokens.filter((token) => !blanked.test(token))).toEqual([])
})
