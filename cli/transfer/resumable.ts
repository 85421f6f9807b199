import { readFile, rm, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { configFolder } from '../client/config.ts'
import { hasCode, hasStatus, isOverRequestLimit, isTransient } from '../client/errors.ts'
import type { Answer } from '../client/exchange.ts'
import { retrying } from '../client/retrying.ts'
import { makeFolder } from '../disk.ts'
import { CommandError, messageOf } from '../errors.ts'
import type { Channel } from './channel.ts'
import { ChangedError, counted, read } from './read.ts'
import type { Source } from './scan.ts'

// Well below Cloudflare's limit of 100 MB. If a proxy refuses a chunk, the size is halved until it fits.
const CHUNK_BYTES = 32 * 1024 * 1024
const MIN_CHUNK_BYTES = 256 * 1024
const TUS = { 'tus-resumable': '1.0.0' }

/** What tus is told of a file, under the names of `Upload-Metadata`. */
export interface Declared {
  readonly item: string
  readonly sha256: string
  readonly filetype: string
}

/** Fills a pending item through tus, going on from wherever an earlier run stopped. */
export async function sendResumably(channel: Channel, source: Source, declared: Declared): Promise<void> {
  const memo = join(configFolder(), 'uploads', encodeURIComponent(declared.item))
  const forget = (): Promise<void> => rm(memo, { force: true }).catch(() => {})
  let upload = await remembered(channel, memo)
  if (!upload) {
    upload = { url: await retrying(() => create(channel, source, declared), channel.retry), offset: 0 }
    await remember(memo, upload.url).catch((error: unknown) =>
      channel.onWarning(`A later run could not resume this upload. ${messageOf(error)}`),
    )
  }
  try {
    await sendFrom(channel, source, upload.url, upload.offset)
  } catch (error) {
    if (!(error instanceof ChangedError)) throw error
    // The upload can never be finished, and would hold its claim on the quota for a day.
    await channel.api.json('DELETE', upload.url, { headers: TUS }).catch(() => {})
    await forget()
    throw error
  }
  await forget()
}

async function remember(memo: string, url: string): Promise<void> {
  await makeFolder(dirname(memo), 0o700)
  await writeFile(memo, url)
}

async function remembered(
  channel: Channel,
  memo: string,
): Promise<{ url: string; offset: number } | undefined> {
  const url = await readFile(memo, 'utf8').catch(() => '')
  if (!URL.parse(url)?.pathname.startsWith('/uploads/')) return undefined
  try {
    return { url, offset: await retrying(() => askOffset(channel, url), channel.retry) }
  } catch (error) {
    if (hasStatus(error, 403, 404, 410, 460)) return undefined
    throw error
  }
}

async function create({ api }: Channel, { size }: Source, declared: Declared): Promise<string> {
  const pairs = Object.entries(declared).map(([key, value]) => `${key} ${btoa(value)}`)
  const headers = { ...TUS, 'upload-length': size, 'upload-metadata': pairs.join(',') }
  return (await api.json<{ url: string }>('POST', '/uploads', { headers })).url
}

const askOffset = async ({ api }: Channel, url: string): Promise<number> =>
  offsetOf(await api.request('HEAD', url, { headers: TUS }))

function offsetOf(answer: Answer): number {
  answer.discard()
  const offset = Number(answer.headers['upload-offset'])
  if (!Number.isSafeInteger(offset))
    throw new CommandError('The answer has no Upload-Offset. Does a proxy drop it?')
  return offset
}

async function sendFrom(channel: Channel, source: Source, url: string, start: number): Promise<void> {
  let chunkBytes = CHUNK_BYTES

  async function patch(offset: number): Promise<number> {
    const end = Math.min(source.size, offset + chunkBytes)
    const headers = {
      ...TUS,
      'content-type': 'application/offset+octet-stream',
      'content-length': end - offset,
      'upload-offset': offset,
    }
    const body = counted(read(source, offset, end), offset, channel.onProgress)
    try {
      return offsetOf(await channel.api.request('PATCH', url, { headers, body }))
    } catch (error) {
      if (!isOverRequestLimit(error) || chunkBytes <= MIN_CHUNK_BYTES) throw error
      chunkBytes /= 2
      return offset
    }
  }

  const when = (error: unknown): boolean => isTransient(error) || hasCode(error, 'offset_mismatch')
  for (let offset = start; offset < source.size; ) {
    // Any headway earns a new round of attempts, so a poor link gets there in the end.
    offset = await retrying(
      async (attempt) => {
        const kept = attempt === 1 ? offset : await askOffset(channel, url)
        return kept > offset ? kept : patch(kept)
      },
      { ...channel.retry, when },
    )
  }
}
