import { afterEach, expect, it, vi } from 'vitest'
import { ApiError } from '../../../cli/client/errors.ts'
import { followIndexBuild } from '../../../cli/search/index-build.ts'

const problem = (status, members) => new ApiError(status, {}, JSON.stringify(members))
const building = (percent) => problem(503, { code: 'index_building', percent })
const FIRST = 'The search index is being built, and is at 3%. Everything but search works meanwhile.'
const READY = 'The search index is ready.'

afterEach(() => vi.restoreAllMocks())

/** What is printed while the facility gives these refusals, and then answers. */
async function printedFor(refusals, options = {}) {
  const lines = []
  for (const stream of ['log', 'error'])
    vi.spyOn(console, stream).mockImplementation((line) => lines.push(line))
  const get = () => (refusals.length > 0 ? Promise.reject(refusals.shift()) : Promise.resolve())
  await followIndexBuild({ get, pollMs: 0, ...options })
  return lines
}

it.each([
  ['nothing if there is nothing to build', [], []],
  [
    'a line for each tenth',
    [3, 3, 9, 12, 15, 19, 47, 48].map(building),
    [FIRST, 'The search index is 12% built.', 'The search index is 47% built.', READY],
  ],
  ['no passing failure', [building(3), problem(503, { code: 'index_unavailable' })], [FIRST, READY]],
  ['no refusal by the release before', [problem(422, { code: 'invalid' }), building(3)], [FIRST, READY]],
  [
    'a warning if it cannot ask',
    [building(3), problem(403, { detail: 'Keep out.' })],
    [FIRST, 'matisse: Cannot tell whether search works. Keep out.'],
  ],
])('prints %s', async (_case, refusals, lines) => {
  expect(await printedFor(refusals)).toEqual(lines)
})

it('ends quietly when it is stopped', async () => {
  expect(await printedFor([building(3)], { pollMs: 3_600_000, signal: AbortSignal.timeout(10) })).toEqual([
    FIRST,
  ])
})
