import { resolve } from 'node:path'
import { fitsAsMetadata } from '../../src/shared/pairing.ts'
import type { Api } from '../client/api.ts'
import { messageOf, usageError } from '../errors.ts'
import { Batch, type BatchOptions } from './batch.ts'
import { type Document, readSidecar } from './documents.ts'
import { fileAt, type Gathering, gather } from './gather.ts'
import { ownerNamed } from './options.ts'
import { read, sha256Of } from './read.ts'
import { store } from './store.ts'

export interface PutOptions extends Gathering, BatchOptions {
  readonly metadata?: string
  readonly owner?: string
}

export async function put(api: Api, paths: string[], options: PutOptions): Promise<void> {
  if (options.name !== undefined && paths.length > 1) throw usageError('--name is for one file or folder.')
  const given = options.metadata === undefined ? undefined : await readGiven(options.metadata)
  const batch = new Batch(api, options)
  const name = options.name?.replaceAll('\\', '/')
  const found = await gather(paths, { ...options, name, sidecars: options.sidecars && !given }, batch)
  // In a folder, the metadata would otherwise be stored as data too.
  const isGiven = (path: string): boolean => resolve(path) === given?.source.path && found.length > 1
  const tasks = found
    .filter(({ data }) => !isGiven(data.path))
    .map((task) => ({ ...task, label: task.data.path, size: task.data.size }))

  await batch.run(tasks, async ({ data, sidecar: beside, name }, channel) => {
    const sidecar =
      given ?? (beside && (await readSidecar(beside).catch((error) => void batch.fail(beside.path, error))))
    const sha256 = await sha256Of(read(data))
    const offer = {
      source: data,
      sha256,
      name,
      owner: ownerNamed(options.owner),
      sidecar,
      despiteTrash: true,
    }
    const { item, sent, paired } = await store(channel, offer)
    const used = paired ? sidecar?.source : undefined
    const remarks = `${used ? `, with ${used.name}` : ''}${sent ? '' : ' (already stored)'}`
    return {
      json: { ...item, path: data.path, sidecar: used?.path ?? null, sent },
      line: `${item.id}  ${item.name}${remarks}`,
    }
  })
}

async function readGiven(path: string): Promise<Document> {
  const source = await fileAt(resolve(path)).catch((error: unknown) => {
    throw usageError(`--metadata ${path}: ${messageOf(error)}`)
  })
  if (!fitsAsMetadata(source)) throw usageError(`--metadata ${path}: It must have 1 byte to 1 MiB.`)
  return { ...(await readSidecar(source)), fresh: true }
}
