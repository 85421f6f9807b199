import * as z from 'zod'
import type { KnownCaller } from '../../../auth/caller.ts'
import { readUploadForm } from '../../../contracts/items/upload-form.ts'
import { storers } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { faultOf } from '../../../formats/read-document.ts'
import { json } from '../../../http/bodies/body.ts'
import { operation } from '../../../http/operation.ts'
import type { Resource } from '../../../http/resource.ts'
import { type FieldError, Problem } from '../../../problem.ts'
import { storeItem } from '../../../services/items/bytes/one-step.ts'
import { fitsAsMetadata, MAX_METADATA_BYTES, mayDescribeItself, pair } from '../../../shared/pairing.ts'
import { nonceIn, staleForm } from '../../forms/token.ts'
import { goTo } from '../../navigation.ts'
import { inSession, view } from '../../operations.ts'
import { itemPath, UPLOAD } from '../../paths.ts'
import { render } from '../../render.tsx'
import { formatBytes } from '../../ui/values.tsx'
import { uploadPage } from './page.tsx'

// Room for the names of about 20,000 files.
const MAX_LIST_BYTES = 2 * 1024 * 1024

/** Rewords those errors of the API whose advice would make no sense to someone using this form. */
function explained({ ctx }: Visit, problem: Problem): string {
  const { code, message, members } = problem
  const [error] = (members.errors ?? []) as FieldError[]
  if (code === 'idempotency_mismatch')
    return 'That form had been used for another file. Choose this one again.'
  if (code === 'item_deleted')
    return 'That form had been sent before, and its file is in the trash. Choose it again.'
  if (code === 'bad_metadata')
    return `The metadata cannot be read. ${faultOf(problem)} Correct it, or add it later as plain text.`
  if (code === 'too_large') {
    return `This form takes a file of up to ${formatBytes(ctx.config.MAX_PUT_BYTES)}, and metadata of up to ${formatBytes(MAX_METADATA_BYTES)}.`
  }
  if (error?.pointer === '/data') return 'Choose one file.'
  return error?.pointer === '/name' ? `The file's name ${error.detail}.` : message
}

async function store(visit: Visit, caller: KnownCaller, nonce: string | undefined): Promise<Response> {
  if (nonce === undefined && visit.auth.cookieHash !== undefined) throw staleForm()
  const { item } = await storeItem(visit.ctx, caller, {
    ...(await readUploadForm(visit, {})),
    idempotencyKey: nonce,
  })
  return goTo(visit, itemPath(item.id), 'The file is stored.')
}

/** Pairs data files with metadata files for upload.js, by the same rule that the `matisse` command uses. */
const pairs: Resource<Visit> = {
  POST: operation({
    summary: "Say which of the chosen files is which one's metadata",
    allow: inSession(storers),
    body: json(z.array(z.object({ name: z.string().max(4096), size: z.int().min(0) })), MAX_LIST_BYTES),
    output: z.array(z.object({ data: z.int(), metadata: z.int().nullable() })),
    handle: (_visit, { body }) => ({
      json: pair(body.map((file, index) => ({ ...file, index }))).map(({ data, sidecar }) => ({
        data: data.index,
        metadata:
          sidecar?.index ?? (mayDescribeItself(data.name) && fitsAsMetadata(data) ? data.index : null),
      })),
    }),
  }),
}

export const upload: Resource<Visit> = {
  exports: { pairs },
  GET: view({ summary: 'Show the upload page', allow: storers, page: uploadPage }),
  // Does not use `action()`, which would hold the whole file in memory.
  POST: operation({
    summary: 'Store a file with its metadata, from the form',
    allow: inSession(storers),
    load(visit) {
      const nonce = nonceIn(visit, visit.url.searchParams.get('_token'))
      if (nonce !== undefined) visit.auth.vouch()
      return nonce
    },
    async handle(visit, { actor, loaded: nonce }) {
      try {
        return await store(visit, actor, nonce)
      } catch (error) {
        if (!(error instanceof Problem) || error.status >= 500) throw error
        const summary = `Not stored. ${explained(visit, error)}`
        const failure = { action: UPLOAD, summary, typed: new Map(), errors: new Map() }
        return render(visit, await uploadPage(visit, actor), { status: error.status, failure })
      }
    },
  }),
}
