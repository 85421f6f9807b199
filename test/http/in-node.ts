import { beforeEach, vi } from 'vitest'
import { toySite } from './toy.ts'

/** Publishes a tree in this process, which is enough for requests without a body. */
export function useTree(root) {
  const site = toySite(root)
  const logs = []
  beforeEach(() => {
    logs.length = 0
    for (const level of ['log', 'error']) {
      vi.spyOn(console, level).mockImplementation((line) => logs.push(JSON.parse(line)))
    }
    return () => vi.restoreAllMocks()
  })

  async function call(line, headers = {}) {
    const [method, path] = line.split(' ')
    const response = await site.fetch(new Request(`http://localhost${path}`, { method, headers }))
    const text = await response.text()
    const { status } = response
    const steps = response.headers.get('steps')
    return { status, steps, text, headers: response.headers, json: text && JSON.parse(text) }
  }
  return { call, logs }
}
