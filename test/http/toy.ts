// The parts that toy trees are made of. They run in Node and in workerd alike.

import { createApp } from '../../src/http/app.ts'
import { Log } from '../../src/http/log.ts'
import type { Arrival } from '../../src/http/operation.ts'
import { type Operation, operation, type Rule } from '../../src/http/operation.ts'
import type { Resource } from '../../src/http/resource.ts'
import { forbidden } from '../../src/problem.ts'

export interface ToyVisit extends Arrival {
  /** What has run so far, in order. It comes back in the `Steps` header. */
  readonly steps: string[]
}

/** Refuses a request whose `Refuse` header names it, and establishes its own name for any other. */
export const gate = (name: string): Rule<ToyVisit, string> => ({
  who: `those past ${name}`,
  check({ request, steps }) {
    steps.push(name)
    if (request.headers.get('Refuse') === name) throw forbidden(`Stopped at ${name}.`, name)
    return name
  },
})

/** Answers with its name, and with what lookups have added to the visit. */
export const answer = (name: string): Operation<ToyVisit> =>
  operation<ToyVisit, string>({
    summary: name,
    allow: gate('allow'),
    handle({ request: _request, url: _url, steps, ...found }) {
      steps.push('handle')
      return Response.json({ name, ...found })
    },
  })

export function toySite(root: Resource<ToyVisit>) {
  const app = createApp<{ steps: string[] }, ToyVisit>({
    root,
    log: new Log((text) => text),
    settings: () => ({ corsOrigins: [], displayExceptions: false }),
    arrive: (request, { steps }) => ({ request, url: new URL(request.url), steps }),
    callerOf: () => null,
  })
  return {
    async fetch(request: Request): Promise<Response> {
      const steps: string[] = []
      const execution = { waitUntil() {}, passThroughOnException() {}, props: {} }
      const response = await app.fetch(request, { steps }, execution)
      response.headers.set('Steps', steps.join(' '))
      return response
    },
  }
}
