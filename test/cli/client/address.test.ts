import { once } from 'node:events'
import { createServer } from 'node:http'
import { describe, expect, it, onTestFinished } from 'vitest'
import { Api } from '../../../cli/client/api.ts'
import { ConnectionError, NoFacilityError } from '../../../cli/client/errors.ts'
import { scratchFolder } from '../../support/deployment.ts'
import { useFacility } from '../../support/facility.ts'
import { matisseAs, runMatisse } from '../support.ts'
import { faultyProxy, itemsOf, writeFiles } from '../transfer/support.ts'

const facility = useFacility()
const SECRET = 'mts_a-secret'
const PASSWORD = ['--user', 'ada', '--password-stdin']

/** Another application, which notes all that it is sent. */
async function otherServer(answer) {
  const requests = []
  const server = createServer((request, response) => {
    requests.push([request.method, request.url, request.headers.authorization].join(' ').trim())
    answer(response)
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  return { url: `http://127.0.0.1:${server.address().port}`, requests }
}

const stored = (url) => ({
  MATISSE_CONFIG_DIR: writeFiles({ 'config.json': JSON.stringify({ url, tokens: { [url]: SECRET } }) }),
})

describe('an address where something else answers', () => {
  it.each([
    ['a password', (url) => [['login', `${url}/matisse/`, ...PASSWORD]]],
    ['a password, by MATISSE_URL', (url) => [['login', ...PASSWORD], { MATISSE_URL: `${url}/matisse/` }]],
    ['a key', (url) => [['login', `${url}/matisse/`, '--key-stdin']]],
    ['the device flow', (url) => [['login', `${url}/matisse/`]]],
    ['MATISSE_TOKEN, by --url', (url) => [['whoami', '--url', `${url}/matisse/`], { MATISSE_TOKEN: SECRET }]],
    [
      'MATISSE_TOKEN, by MATISSE_URL',
      (url) => [['backup', 'b'], { MATISSE_TOKEN: SECRET, MATISSE_URL: url }],
    ],
    ['a stored token', (url) => [['search', 'gold'], stored(url)]],
    ['the session that logout ends', (url) => [['logout'], stored(url)]],
    ['a secret link', (url) => [['get', `${url}/links/${SECRET}`, '--url', url]]],
  ])('does not get %s', async (_secret, line) => {
    const other = await otherServer((response) => response.end('{"token":"t","name":"Wiki","links":{}}'))
    const [args, env] = line(other.url)
    const run = await runMatisse(args, { env, input: SECRET })

    expect(other.requests).toEqual(['GET /'])
    expect(run).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('not answer as a Matisse facility'),
    })
    expect(run.stderr).not.toContain(SECRET)
  })

  function endless(response) {
    const more = () => response.write('x'.repeat(16_384), (error) => error || more())
    more()
  }
  const redirect = (location) => (response) => response.writeHead(308, { location }).end()

  it.each([
    ['a page', (response) => response.end('<html>'), 1, 'never below a path'],
    ['nothing', (response) => response.end(), 1, 'status 200'],
    ['a page without end', endless, 1, 'status 200'],
    ['a demand for a password', (response) => response.writeHead(401).end(), 1, 'status 401'],
    ['404', (response) => response.writeHead(404).end(), 1, 'status 404'],
    ['503', (response) => response.writeHead(503).end(), 6, 'status 503'],
    ['a redirect to a page', redirect('/wiki/'), 1, 'status 308'],
    ['a redirect to HTTPS', redirect('https://127.0.0.1:1/'), 1, 'matisse login https://127.0.0.1:1\n'],
  ])('is told apart when it answers %s', async (_case, answer, code, advice) => {
    const other = await otherServer(answer)
    const run = await runMatisse(['login', other.url, ...PASSWORD], { input: SECRET })
    expect([other.requests, run.code, run.stderr]).toEqual([['GET /'], code, expect.stringContaining(advice)])
  })

  it('is noticed when it takes over after a lost connection', async () => {
    const root = (await facility.anonymous.get('/')).text
    const answers = [(response) => response.end(root), (response) => response.destroy()]
    const other = await otherServer((response) => answers.shift()?.(response) ?? response.end('<html>'))
    const api = new Api(other.url, SECRET)
    await expect(api.get('/data')).rejects.toThrow(ConnectionError)
    await expect(api.get('/data')).rejects.toThrow(NoFacilityError)
    expect(other.requests).toEqual(['GET /', `GET /data Bearer ${SECRET}`, 'GET /'])
  })

  it('is waited out by a watcher', async () => {
    const ada = await facility.user()
    let fault = { status: 404 }
    const front = await faultyProxy(facility, () => fault)
    const flags = ['--owner', 'me', '--settle', '0', '--interval', '0.1']
    const watcher = matisseAs(front, ada).start(['watch', writeFiles({ 'a.tif': 'pixels' }), ...flags])
    await expect.poll(() => watcher.stderr).toContain('Files wait for the facility')
    fault = undefined
    await expect.poll(() => itemsOf(ada)).toMatchObject([{ name: 'a.tif' }])
  })
})

it('signs in at an address pasted from the console', async () => {
  const env = { MATISSE_CONFIG_DIR: scratchFolder() }
  const args = ['login', `${facility.url}/console/search?q=gold#top`, '--user', 'admin', '--password-stdin']
  expect((await runMatisse(args, { env, input: facility.adminPassword })).code).toBe(0)
  expect((await runMatisse(['whoami', '--json'], { env })).json.id).toBe('admin')
})

it('asks a facility what it is once, however many files go to it', async () => {
  const paths = []
  const front = await faultyProxy(facility, ({ url }) => void paths.push(url))
  await matisseAs(front, facility.admin).ok(['put', writeFiles({ a: '1', b: '2', c: '3' })])
  expect(paths.lastIndexOf('/')).toBe(0)
})

it("keeps a secret link out of the message that it is no item's URL", async () => {
  const run = await matisseAs(facility).run(['get', `${facility.url}/matisse/links/${SECRET}`])
  expect([run.code, run.stderr.includes(SECRET)]).toEqual([2, false])
})
