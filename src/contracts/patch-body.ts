import { type BodyReader, bytes } from '../http/bodies/body.ts'
import { Problem } from '../problem.ts'

/**
 * Reads a JSON merge patch. A JSON Patch is refused: taken as a merge patch, its list of operations would
 * replace the whole document.
 */
export function mergePatchBody(limitBytes: number): BodyReader<Uint8Array> {
  const mediaType = 'application/merge-patch+json'
  return {
    mediaType,
    async read(request) {
      if (/json-patch/i.test(request.headers.get('Content-Type') ?? '')) {
        const detail = 'Send a JSON merge patch, such as {"name": "new value"}, and not a JSON Patch.'
        throw new Problem(415, 'unsupported_type', detail, { headers: { 'Accept-Patch': mediaType } })
      }
      return bytes('A patch', limitBytes).read(request)
    },
  }
}
