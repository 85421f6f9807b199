import { rm, writeFile } from 'node:fs/promises'
import { relative } from 'node:path'
import { parse as parseDisposition } from 'content-disposition'
import { type Item, itemId, withoutSecret } from '../../client/answers.ts'
import { type Api, path } from '../../client/api.ts'
import { hasStatus } from '../../client/errors.ts'
import { type RetryOptions, retrying } from '../../client/retrying.ts'
import { makeFolder } from '../../disk.ts'
import { CommandError, EXIT, usageError } from '../../errors.ts'
import { printHints } from '../../search/hints.ts'
import { findMatches } from '../../search/matches.ts'
import { Batch } from '../batch.ts'
import type { Channel } from '../channel.ts'
import { sha256Of } from '../read.ts'
import { download, type Remote } from './download.ts'
import { Target } from './target.ts'

export interface GetOptions {
  readonly query?: string
  readonly dir: string
  readonly force?: boolean
  readonly metadata?: boolean
  readonly retries: number
  readonly json: boolean
}

/** A secret link gives bytes alone, and no record. */
type Task = Remote & { readonly label: string; readonly item?: Item }

export async function get(api: Api, named: string[], options: GetOptions): Promise<void> {
  const { query, dir, force = false, retries } = options
  if (named.length === 0 && query === undefined) throw usageError('Name an item, or give --query.')
  // One at a time, so that namesakes get the same numbers in every run.
  const batch = new Batch(api, { ...options, jobs: 1 })
  const tasks: Task[] = []
  for (const text of named) {
    await find(api, text, { attempts: retries + 1 }).then(
      (task) => tasks.push(task),
      (error: unknown) => batch.fail(withoutSecret(text), error),
    )
  }
  if (query !== undefined) {
    const { matches, hints } = await findMatches(api, { q: query })
    if (matches.length === 0) batch.warn('Nothing matches.')
    printHints(hints)
    for (const item of matches.reverse()) tasks.push(taskOf(item))
  }
  if (tasks.length > 0) await makeFolder(dir)

  const target = new Target(dir, force)
  await batch.run(tasks, async (task, channel) => {
    const { path, present, renamed } = await target.place(task)
    if (!present) await download(channel, task, path, force)
    await target.keep(path, task.sha256)
    if (renamed && !present) batch.warn(`Another file is named ${task.name}, so this one is ${path}.`)
    const { item, name, size, sha256 } = task
    const sidecar =
      options.metadata && item ? await saveMetadata(channel, item, relative(dir, path), target) : null
    return {
      json: { ...(item ?? { name, size, sha256 }), path, sidecar, fetched: !present },
      line: `${path}${present ? ' (already here)' : ''}`,
    }
  })
}

function taskOf(item: Item): Task {
  const { id, name, size, sha256 } = item
  if (size === null || sha256 === null) throw new CommandError('It has no bytes yet.', EXIT.refused)
  return { item, url: path`/data/${id}`, name: name ?? id, label: name ?? id, size, sha256 }
}

async function find(api: Api, text: string, retry: RetryOptions): Promise<Task> {
  const url = /^https?:\/\//i.test(text) ? URL.parse(text) : null
  try {
    if (!url?.pathname.startsWith('/links/')) {
      return taskOf(await retrying(() => api.get<Item>(path`/data/${itemId(text)}/info`), retry))
    }
    // Its secret must not go to another facility.
    if (url.origin !== api.url) throw usageError(`It belongs to another facility. Add --url ${url.origin}`)
    return await retrying(() => behindLink(api, url.href), retry)
  } catch (error) {
    if (!url || url.origin === api.url || !hasStatus(error, 404)) throw error
    throw new CommandError(`${api.url} has no such item. Add --url ${url.origin}`, EXIT.notFound)
  }
}

async function behindLink(api: Api, url: string): Promise<Task> {
  // Here the credential is in the path.
  await api.recognise()
  const answer = await api.request('HEAD', url)
  answer.discard()
  const { etag = '', 'content-length': length, 'content-disposition': disposition = '' } = answer.headers
  const sha256 = /[\da-f]{64}/.exec(etag)?.[0]
  if (!sha256 || !length) throw new CommandError('The answer has no checksum or no length.')
  const name = parseDisposition(disposition).parameters.filename ?? sha256
  return { url, name, label: name, size: Number(length), sha256 }
}

/** Saves the metadata under a name that `put` would pair with the data file again. */
async function saveMetadata(
  channel: Channel,
  { id }: Item,
  beside: string,
  target: Target,
): Promise<string | null> {
  const fetched = await retrying(async () => {
    const answer = await channel.api.request('GET', path`/data/${id}/metadata`)
    return { type: answer.headers['content-type'] ?? '', bytes: await answer.bytes() }
  }, channel.retry).catch((error: unknown) => {
    if (!hasStatus(error, 404)) throw error
  })
  if (!fetched) return null
  const { type, bytes } = fetched
  const name = `${beside}.${/json|xml|yaml/.exec(type)?.[0] ?? 'txt'}`
  const sha256 = await sha256Of([bytes])
  const place = await target.place({ name, size: bytes.length, sha256 })
  if (!place.present) {
    // Removed and created anew, since writing to an existing path would follow a link.
    await rm(place.path, { force: true })
    await writeFile(place.path, bytes, { flag: 'wx' })
    if (place.renamed) channel.onWarning(`Another file is named ${name}, so this one is ${place.path}.`)
  }
  await target.keep(place.path, sha256)
  return place.path
}
