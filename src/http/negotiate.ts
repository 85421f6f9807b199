import { parseAccept } from 'hono/utils/accept'

/** Whether the `Accept` header names `type` and ranks it above JSON, which is the default. */
export function prefers(request: Request, type: string): boolean {
  const accepted = parseAccept(request.headers.get('Accept') ?? '')
  const quality = (range: string): number | undefined =>
    accepted.find((entry) => entry.type.toLowerCase() === range)?.q
  const wanted = quality(type) ?? 0
  const json = quality('application/json')
  if (json !== undefined) return wanted > json
  // At equal rank, a type that is named beats one that a wildcard covers.
  return wanted > 0 && wanted >= (quality('application/*') ?? quality('*/*') ?? 0)
}
