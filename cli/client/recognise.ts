// Nothing secret goes to an address before it has answered as a facility does. This guards against a mistaken
// address, such as another application on the same host. Against a server that lies, only HTTPS helps.

import { ApiError, isTransient, NoFacilityError } from './errors.ts'
import { type Answer, exchange } from './exchange.ts'

// The root of a facility is about 2 kB. Another server's may have no end.
const MAX_ROOT_BYTES = 64 * 1024

/** Asks for the root without a credential, and throws unless that is a Matisse's, as every release gives it. */
export async function recogniseFacility(origin: string): Promise<void> {
  const headers = { accept: 'application/json', 'user-agent': 'matisse-cli' }
  const answer = await exchange('GET', new URL(origin), { headers })
  const body = await startOf(answer)
  if (answer.status === 200 && isFacilityRoot(body)) return

  const refusal = new ApiError(answer.status, answer.headers, body)
  if (isTransient(refusal)) throw refusal
  // It is named and not followed, since anyone on the way can forge a redirect over plain HTTP.
  const moved = answer.status < 400 ? URL.parse(answer.headers.location ?? '', origin) : null
  if (moved?.protocol === 'https:' && moved.pathname === '/' && moved.origin !== origin) {
    throw new NoFacilityError(
      `${origin} points to ${moved.origin}, so no password or token was sent. ` +
        `If that is your facility, use its address: matisse login ${moved.origin}`,
    )
  }
  throw new NoFacilityError(
    `${origin}/ does not answer as a Matisse facility (status ${answer.status}), so no password or token was sent. ` +
      'Check the address. A facility is at the root of its host, never below a path.',
  )
}

async function startOf(answer: Answer): Promise<string> {
  let start = Buffer.alloc(0)
  for await (const chunk of answer.chunks()) {
    start = Buffer.concat([start, chunk])
    if (start.length > MAX_ROOT_BYTES) break
  }
  return start.toString()
}

function isFacilityRoot(body: string): boolean {
  try {
    const { name, links } = JSON.parse(body)
    return name === 'Matisse' && typeof links.sessions === 'string'
  } catch {
    return false
  }
}
