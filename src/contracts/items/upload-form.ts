// Reads the multipart form of a one-step upload, for the API and the console. The file is streamed, and the
// other parts may come before or after it.

import * as z from 'zod'
import { limited, readAll } from '../../bytes.ts'
import type { Context } from '../../context.ts'
import { bodyChunks, declaredLength } from '../../http/bodies/body.ts'
import { type Part, partsOf } from '../../http/bodies/multipart.ts'
import { validate } from '../../http/validate.ts'
import { invalid, type Problem, tooLarge, unreadable } from '../../problem.ts'
import { UNKNOWN_TYPE } from '../../services/items/bytes/item-bytes.ts'
import type { ItemDetails, Submission } from '../../services/items/bytes/one-step.ts'
import { analyse, type Document } from '../../services/items/metadata/documents.ts'
import { MAX_METADATA_BYTES } from '../../shared/pairing.ts'
import type { Measure } from '../../storage/objects.ts'
import { mediaType } from '../content.ts'
import { userId } from '../fields.ts'
import type { Visit } from '../visit.ts'
import { itemName } from './fields.ts'

/** Each field may be sent as a query parameter or as a part of the form. */
export const uploadFields = z.strictObject({
  name: itemName.optional().describe('A file name or a relative path.'),
  owner: userId.optional().describe("Whose it is, when a service's key stores it."),
  sha256: z
    .hash('sha256', { error: 'must be 64 hex digits' })
    .toLowerCase()
    .optional()
    .describe('In hex. A file that does not match is not stored.'),
})

export const uploadParts = uploadFields.extend({
  data: z.file().describe('The file.'),
  metadata: z.file().optional().describe('The metadata document, as the instrument wrote it.'),
})

type Fields = z.infer<typeof uploadFields>

const MAX_FIELD_BYTES = 8 * 1024
// The most that a form can hold besides the file.
const MAX_WRAPPING_BYTES = MAX_METADATA_BYTES + 128 * 1024
// A form up to this size is read whole before anything is stored. It is then known whether it has a document,
// whatever the order of its parts.
const SMALL_FORM_BYTES = 256 * 1024

const refuse = (part: string, detail: string): Problem => invalid({ pointer: `/${part}`, detail })

/** Collects the parts other than `data`, whether they come before or after the file. */
class SideParts {
  fields: Fields
  metadata: { readonly bytes: Uint8Array; readonly type: string | undefined } | undefined
  readonly #ctx: Context
  readonly #seen = new Set<string>()

  constructor(ctx: Context, query: Fields) {
    this.#ctx = ctx
    this.fields = query
  }

  /** Reads parts until it reaches `data`, which it returns, or the end of the form. */
  async readFrom(parts: AsyncIterator<Part>): Promise<Part | undefined> {
    for (let next = await parts.next(); !next.done; next = await parts.next()) {
      const part = next.value
      if (this.#seen.has(part.name))
        throw refuse(part.name, 'is given more than once; store one file a request')
      this.#seen.add(part.name)
      if (part.name === 'data') return part
      await (part.name === 'metadata' ? this.#readMetadata(part) : this.#readField(part))
    }
    return undefined
  }

  async #readMetadata(part: Part): Promise<void> {
    const chunks = this.#ctx.memory.holding('body', MAX_METADATA_BYTES, part.chunks)
    const bytes = await readPart({ ...part, chunks }, 'A metadata document', MAX_METADATA_BYTES)
    // What a browser sends for a file input that was left empty.
    if (bytes.length === 0 && !part.filename) return
    const type = typeOf(part)
    this.metadata = { bytes, type: type === UNKNOWN_TYPE ? undefined : type }
  }

  async document(): Promise<Document | undefined> {
    return this.metadata && analyse(this.#ctx, this.metadata.bytes, this.metadata.type)
  }

  async #readField(part: Part): Promise<void> {
    const { name } = part
    if (!Object.hasOwn(uploadFields.shape, name)) {
      throw refuse(name, 'is not a known part. Send the file as `data`, and its metadata as `metadata`')
    }
    const text = new TextDecoder().decode(await readPart(part, `The part ${name}`, MAX_FIELD_BYTES))
    if (text === '') return
    if (name in this.fields) throw refuse(name, 'is given both in the query and as a part')
    this.fields = { ...this.fields, ...validate(uploadFields, { [name]: text }) }
  }
}

const readPart = ({ chunks }: Part, what: string, limit: number): Promise<Uint8Array> =>
  readAll(limited(chunks, limit, () => tooLarge(what, limit)))

function typeOf({ name, contentType }: Part): string | undefined {
  if (contentType === undefined || mediaType.safeParse(contentType).success) return contentType
  throw refuse(name, 'has a Content-Type that is no media type')
}

/** Some clients send the whole path of the file on their own disk. */
function nameOf({ filename }: Part): string | undefined {
  if (!filename) return undefined
  const isPath = /^([a-z]:|\.{0,2})[/\\]/i.test(filename)
  return validate(uploadFields, { name: isPath ? filename.split(/[/\\]/).at(-1) : filename }).name
}

async function* once(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  yield bytes
}

/** Reads the form up to the start of the file, or to its end if it is small. */
export async function readUploadForm(
  { ctx, request }: Visit,
  query: Fields,
): Promise<Omit<Submission, 'idempotencyKey'>> {
  const limit = ctx.config.MAX_PUT_BYTES
  const overLimit = (): Problem => fileTooLarge(limit)
  const parts = partsOf(request, bodyChunks(request, limit + MAX_WRAPPING_BYTES, overLimit))
  const sides = new SideParts(ctx, query)
  const data = await sides.readFrom(parts)
  if (!data) throw refuse('data', 'is required, as in curl -F data=@scan.tif')
  const contentType = typeOf(data)
  const chunks = limited(data.chunks, limit, overLimit)
  const isSmall = (declaredLength(request) ?? Infinity) <= SMALL_FORM_BYTES
  const file = isSmall ? await readAll(chunks) : undefined
  if (file) await sides.readFrom(parts)
  // Parse the metadata now, so that a broken document is refused before the file is received. If the result
  // takes much memory, drop it during the upload and parse the document again afterwards.
  const early = await sides.document().then((document) => (ctx.memory.release('work') ? undefined : document))

  async function describe({ size, sha256 }: Measure): Promise<ItemDetails> {
    await sides.readFrom(parts)
    const { fields } = sides
    const document = early ?? (await sides.document())
    if (size === 0 && data?.filename === '') throw refuse('data', 'is required: choose a file')
    if (fields.sha256 !== undefined && fields.sha256 !== sha256) {
      throw unreadable(
        'digest_mismatch',
        'The file does not match sha256, so nothing was stored. Send it again.',
      )
    }
    return { name: fields.name ?? (data && nameOf(data)), owner: fields.owner, contentType, document }
  }

  return {
    owner: sides.fields.owner,
    atLeastBytes: Math.max(0, (declaredLength(request) ?? 0) - MAX_WRAPPING_BYTES),
    documentBytes: sides.metadata?.bytes,
    documentMayFollow: !file && !sides.metadata,
    incoming: { chunks: file ? once(file) : chunks, length: undefined },
    describe,
  }
}

export const fileTooLarge = (limitBytes: number): Problem =>
  tooLarge('The file', limitBytes, 'Send it to /uploads with a tus client, which can also resume.')
