import { afterEach, beforeEach, expect, it, vi } from 'vitest'

// The rules by themselves, on a clock that the test moves. crowds.test.ts shows them at work in the Worker.

const MIB = 1024 * 1024
let Memory: typeof import('../../../src/memory.ts').Memory

beforeEach(async () => {
  vi.useFakeTimers()
  vi.resetModules()
  ;({ Memory } = await import('../../../src/memory.ts'))
})
afterEach(() => vi.useRealTimers())

function ask(mebibytes, memory = new Memory()) {
  const request = { memory, outcome: 'waiting' }
  memory.hold('work', mebibytes * MIB).then(
    () => Object.assign(request, { outcome: 'in' }),
    ({ status, code, headers }) =>
      Object.assign(request, { outcome: `${status} ${code} ${headers['Retry-After']}` }),
  )
  return request
}

async function after(ms, ...requests) {
  await vi.advanceTimersByTimeAsync(ms)
  return requests.map(({ outcome }) => outcome)
}

it('lets in a request of any size, and the others in the order of their arrival', async () => {
  const [first, second] = [ask(500), ask(20)]
  await after(10)
  const third = ask(20)
  expect(await after(10_000, first, second, third)).toEqual(['in', 'waiting', 'waiting'])
  first.memory.releaseAll()
  const latecomer = ask(20)
  expect(await after(100, second, third, latecomer)).toEqual(['in', 'waiting', 'waiting'])
  second.memory.releaseAll()
  expect(await after(100, third, latecomer)).toEqual(['in', 'waiting'])
})

it('serves in turn the requests that all hold some and all ask for more', async () => {
  const holders = [ask(6), ask(6), ask(6)]
  const newcomer = ask(20)
  const growing = holders.map(({ memory }) => ask(40, memory))
  expect(await after(100, newcomer, ...growing)).toEqual(['waiting', 'in', 'waiting', 'waiting'])
  for (const next of [0, newcomer, 1, 2].map((which) => growing[which] ?? which)) {
    expect(await after(100, next)).toEqual(['in'])
    next.memory.releaseAll()
  }
})

it('answers 503 after a long wait, and at once when the queue is full', async () => {
  ask(20)
  const queue = Array.from({ length: 65 }, () => ask(20))
  expect(await after(0, ...queue.slice(-2))).toEqual(['waiting', '503 busy 5'])
  expect(await after(44_000, queue[0])).toEqual(['waiting'])
  expect(await after(2000, queue[0])).toEqual(['503 busy 5'])
})

it('forgets a request whose timers have stopped, as those of a cancelled one do', async () => {
  ask(20)
  vi.clearAllTimers()
  const next = ask(20)
  expect(await after(1000, next)).toEqual(['waiting'])
  expect(await after(2000, next)).toEqual(['in'])
})

it('does not take a pause of the whole isolate for the end of its requests', async () => {
  ask(20)
  const next = ask(20)
  vi.setSystemTime(Date.now() + 20_000)
  expect(await after(1000, next)).toEqual(['waiting'])
})
