import { parseAccept } from 'hono/utils/accept'

/** Whether the client names `type` and ranks it above JSON, which is everyone else's answer. */
export function prefers(request: Request, type: string): boolean {
  const accepted = parseAccept(request.headers.get('Accept') ?? '')
  const quality = (wanted: string): number =>
    accepted.find((entry) => entry.type.toLowerCase() === wanted)?.q ?? 0
  return quality(type) > quality('application/json')
}
