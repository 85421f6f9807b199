// Parses the `Upload-Metadata` header of tus, which gives the file's name, type and owner. It has nothing to
// do with an item's metadata document.

import * as z from 'zod'
import { mediaType } from '../../../contracts/content.ts'
import { userId } from '../../../contracts/fields.ts'
import { itemName } from '../../../contracts/items/fields.ts'
import { validate } from '../../../http/validate.ts'
import { type Problem, tooLarge, unreadable } from '../../../problem.ts'
import { fromBase64 } from './protocol.ts'

// Room for the longest name twice, since some clients send it under two keys.
const MAX_HEADER_BYTES = 16 * 1024

const known = z.object({
  filename: itemName.optional(),
  filetype: mediaType.optional(),
  sha256: z.hash('sha256', { error: 'must be 64 hexadecimal digits' }).toLowerCase().optional(),
  /** The id or the URL of an existing item that is to receive the bytes. */
  item: z
    .string()
    .transform((text) => text.replace(/^https?:.*\/data\/([^/]+)\/?$/, '$1'))
    .optional(),
  owner: userId.optional(),
})

// A browser gives an empty type for a file that it does not recognise.
const MAY_BE_EMPTY = ['filename', 'filetype']

const malformed = (reason: string): Problem => unreadable('bad_upload_metadata', `Upload-Metadata ${reason}.`)

/** Unknown keys are ignored, since tus clients add their own. */
export function parseMetadata(header: string): z.infer<typeof known> {
  if (header.length > MAX_HEADER_BYTES) throw tooLarge('Upload-Metadata', MAX_HEADER_BYTES)
  const values = new Map<string, Uint8Array>()
  for (const pair of header.split(',').filter((text) => text.trim())) {
    const [, key, encoded = ''] = /^([!-~]+)(?: +(\S+))?$/.exec(pair.trim()) ?? []
    const value = fromBase64(encoded)
    if (!key || !value) throw malformed('must be pairs of a key, a space and base64, with commas between')
    if (values.has(key)) throw malformed(`has the key ${key} twice`)
    values.set(key, value)
  }
  const texts = [...values]
    .filter(
      ([key, value]) => Object.hasOwn(known.shape, key) && (value.length || !MAY_BE_EMPTY.includes(key)),
    )
    .map(([key, value]) => [key, decode(key, value)])
  return validate(known, Object.fromEntries(texts))
}

function decode(key: string, value: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(value)
  } catch {
    throw malformed(`must give ${key} as UTF-8, in base64`)
  }
}
