import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { useFacility } from '../../support/facility.ts'
import { matisseAs } from '../support.ts'

describe('with a facility', () => {
  const facility = useFacility()
  let matisse: ReturnType<typeof matisseAs>
  const names = ({ json }) => json.map(({ name }) => name).join('')

  beforeAll(async () => {
    matisse = matisseAs(facility, facility.admin)
    const documents = {
      a: { hv: '15000 V', detector: 'SE' },
      b: { hv: '20 kV', detector: 'SE' },
      c: { hv: '5 kV', detector: 'odd \u001b[2J\nname' },
    }
    for (const [name, metadata] of Object.entries(documents)) {
      const form = new FormData()
      form.set('data', new File([name], name))
      form.set('metadata', JSON.stringify(metadata))
      await facility.admin.post('/data', form)
    }
  })

  it.each([[[]], [['--json']]])('search --count %j prints the total alone', async (flags) => {
    expect(await matisse.ok(['search', 'hv>10kV', '--count', ...flags])).toMatchObject({
      stdout: '2\n',
      stderr: '',
    })
  })

  it.each([
    [['--sort', 'hv'], 'cab'],
    [['--sort', '-hv'], 'bac'],
    [['-@name=a', '--sort=-hv'], 'bc'],
    [['--sort', '-hv', '-@name=b'], 'ac'],
  ])('search %j gives the order %s', async (args, order) => {
    expect(names(await matisse.ok(['search', ...args, '--json']))).toBe(order)
  })

  it('search converts a column, and says how many matches a short table leaves out', async () => {
    const { stdout, stderr } = await matisse.ok([
      'search',
      '--sort=-hv',
      '--fields',
      'hv[kV]',
      '--limit',
      '2',
    ])
    expect(stdout).toMatch(/HV\[KV\]\n.* 20\n.* 15\n$/)
    expect(stderr).toBe('These are the first 2 of 3 matches. For more, use --limit.\n')
  })

  it.each([
    [[], ['hv[kV]', '5', '15', '20']],
    [
      ['--limit', '1'],
      ['hv[kV]', '5'],
    ],
  ])('search --csv %j prints a sorted table', async (flags, cells) => {
    const { stdout } = await matisse.ok(['search', '--csv', '--sort', 'hv[kV]', ...flags])
    expect(stdout.match(/[^,]+(?=\r\n)/g)).toEqual(cells)
  })

  it("search passes on the facility's hint about a misspelt key", async () => {
    const { stderr } = await matisse.ok(['search', '-detecter=SE'])
    expect(stderr).toMatch(/^Hint: .*\n {2}Try this query: '-detector=SE'\n$/)
  })

  it('facets shows counts and ranges, and no control character', async () => {
    const { stdout } = await matisse.ok(['facets', '--keys', 'detector,hv[kV]'])
    expect(stdout).toMatch(
      /^3 matches\n\ndetector: in 3 matches\n {2}SE +2 {2}#{30}\n {2}odd \ufffd\[2J name +1 {2}#{15}\n/,
    )
    expect(stdout).toContain('hv[kV]: in 3 matches, from 5 kV to 20 kV')
    const { json } = await matisse.ok(['facets', '-detector=SE', '--keys', 'hv[V]', '--json'])
    expect(json).toMatchObject({ total: 1, facets: { 'hv[V]': { max: 5000 } } })
  })
})

/** A facility that answers as the real one cannot be made to. `answer` returns a status and a body, or nothing. */
async function scripted(answer) {
  const server = createServer((request, response) => {
    const [status, body] = answer(new URL(request.url, 'http://localhost'), response, request.headers) ?? []
    if (status) response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body))
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  return matisseAs({ url: `http://127.0.0.1:${server.address().port}` })
}

const NO_MATCHES = { items: [], next: null, total: 0 }

it.each([
  [['search', 'x']],
  [['search', 'x', '--json']],
  [['search', 'x', '--count']],
  [['search', 'x', '--csv']],
  [['facets', 'x']],
  [['export', 'x']],
  [['get', '--query', 'x']],
])('%j prints hints on stderr, with a query that a shell takes as it is', async (args) => {
  const query = `note="it's $HOME" wd>5mm`
  const hints = [
    { detail: 'First.', query },
    { detail: 'Second \u001b.', query: null },
  ]
  const matisse = await scripted(({ pathname }) => [
    200,
    pathname === '/data' ? { ...NO_MATCHES, hints } : { total: 0 },
  ])
  const { stdout, stderr } = await matisse.ok(args)

  const [, quoted] = /Hint: First.\n {2}Try this query: (.*)\nHint: Second \ufffd.\n/.exec(stderr)
  expect(execFileSync('sh', ['-c', `printf %s ${quoted}`], { encoding: 'utf8' })).toBe(query)
  expect(stdout).not.toContain('First')
})

describe('search --csv', () => {
  const serving = (send) =>
    scripted(({ pathname }, response) => (pathname === '/data' ? [200, NO_MATCHES] : send(response)))
  const cut = (response) => void response.write('id\r\n1\r\n', () => response.destroy())

  it('prints nothing of a table that is cut short', async () => {
    const matisse = await serving(cut)
    expect(await matisse.run(['search', '--csv'])).toMatchObject({ code: 6, stdout: '' })
  })

  it('prints each row once if a second try succeeds', async () => {
    let tries = 0
    const matisse = await serving((response) => (tries++ ? [200, 'id\r\n1\r\n2\r\n'] : cut(response)))
    expect((await matisse.ok(['search', '--csv'])).stdout).toBe('id\r\n1\r\n2\r\n')
  })

  it.each([
    ['\ufeffid\r\nplain\r\n', 'id\r\nplain\r\n'],
    ['\ufeffid\r\ngröße\r\n', '\ufeffid\r\ngröße\r\n'],
  ])('keeps the byte order mark of %j only if it is needed', async (sent, printed) => {
    const matisse = await serving(() => [200, sent])
    expect((await matisse.ok(['search', '--csv'])).stdout).toBe(printed)
  })
})

it('search says that the index is being built', async () => {
  const matisse = await scripted(() => [
    503,
    { code: 'index_building', percent: 40, detail: 'Try again shortly.' },
  ])
  expect(await matisse.run(['search'])).toMatchObject({
    code: 6,
    stderr: expect.stringMatching(
      /^Waiting for the search index, which is 40% built.\n.*Try again shortly.\n$/s,
    ),
  })
})

it.each([
  [['search', '--count'], { code: 0, stdout: '2\n' }],
  [['search', '--csv'], { code: 0, stdout: 'id\r\n1\r\n' }],
  [['search', '--limit', '1'], { code: 0, stderr: 'These are the newest 1. For more, use --limit.\n' }],
  [
    ['search', '--sort', 'hv'],
    { code: 5, stderr: expect.stringContaining('cannot sort until it is upgraded') },
  ],
  [['facets'], { code: 5, stderr: expect.stringContaining('until it is upgraded') }],
])('%j does what it can with release 0.1.0', async (args, outcome) => {
  const matisse = await scripted(({ pathname, searchParams }, _response, { accept }) => {
    if (pathname !== '/data') return [404, { code: 'not_found' }]
    const unknown = ['count', 'sort'].filter((name) => searchParams.has(name))
    const errors = unknown.map((name) => ({ pointer: `/${name}`, detail: 'is not a known field' }))
    if (errors.length > 0) return [422, { code: 'invalid', errors }]
    if (accept === 'text/csv') return [200, 'id\r\n1\r\n']
    const items = [{ id: '1', created_at: '2026-01-01T00:00:00Z' }]
    return [200, { items, next: searchParams.has('cursor') ? null : '/data?cursor=1' }]
  })
  expect(await matisse.run(args)).toMatchObject(outcome)
})
