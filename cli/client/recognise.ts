// No secret is sent to an address until it has answered as a Matisse facility. This guards against a mistaken
// address, such as another application on the same host. Only HTTPS helps against a server that lies.

import { ApiError, isTransient, NoFacilityError } from './errors.ts'
import { type Answer, exchange, USER_AGENT } from './exchange.ts'

// A facility's root document is about 2 kB. Another server's answer may be endless.
const MAX_ROOT_BYTES = 64 * 1024

/** Fetches `/` without a credential, and throws unless the answer is what every release of Matisse gives. */
export async function recogniseFacility(origin: string): Promise<void> {
  const headers = { accept: 'application/json', 'user-agent': USER_AGENT }
  const answer = await exchange('GET', new URL(origin), { headers })
  const body = await startOf(answer)
  if (answer.status === 200 && isFacilityRoot(body)) return

  const refusal = new ApiError(answer.status, answer.headers, body)
  if (isTransient(refusal)) throw refusal
  // A redirect is reported but not followed, since anyone on the way can forge one over plain HTTP.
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
