import { parse } from 'range-parser'
import { Problem } from '../../problem.ts'

// The bits of the parser's result code.
const MALFORMED = 1
const UNSATISFIABLE = 2

export interface ByteRange {
  readonly offset: number
  readonly length: number
}

/**
 * The range to send, or `undefined` to send everything. HTTP allows that answer to a request for several
 * ranges.
 */
export function requestedRange(request: Request, size: number, etag: string): ByteRange | undefined {
  const header = request.headers.get('Range')
  const validator = request.headers.get('If-Range')
  if (header === null || request.method !== 'GET') return undefined
  if (validator !== null && validator !== `"${etag}"`) return undefined

  const { code, type, ranges } = parse(size, header)
  if (type !== 'bytes' || code & MALFORMED || ranges.length > 1) return undefined
  const [range] = ranges
  if (range) return { offset: range.start, length: range.end - range.start + 1 }
  // The client asked for the end of an empty file. No Content-Range can express that, so send the whole.
  if (!(code & UNSATISFIABLE)) return undefined
  throw new Problem(
    416,
    'range_not_satisfiable',
    `The range lies outside the ${size} bytes that there are.`,
    {
      headers: { 'Content-Range': `bytes */${size}` },
    },
  )
}

export const contentRange = ({ offset, length }: ByteRange, size: number): string =>
  `bytes ${offset}-${offset + length - 1}/${size}`
