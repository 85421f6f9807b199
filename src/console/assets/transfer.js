// Uploads one file and its metadata with tus. It resumes and retries after a failure.

import { forget, recall, remember } from './unfinished.js'

/** @typedef {import('./unfinished.js').Begun} Begun */
/** @typedef {{ name: string, file: File }} Chosen */
/** @typedef {{ key: string, data: Chosen, metadata: Chosen | undefined }} Job */
/** @typedef {{ signal: AbortSignal, onProgress: (bytes: number) => void, onWait: () => void }} Watcher */

// Small enough that progress shows on a slow link, and that little is lost if the connection drops.
const CHUNK_BYTES = 8 * 1024 * 1024
// A busy server aborts a chunk that takes too long, so each failure halves the chunk size, down to this.
const MIN_CHUNK_BYTES = 512 * 1024
const RETRY_SECONDS = [1, 2, 4, 8, 15, 30]
const TUS = { 'Tus-Resumable': '1.0.0' }
export const SESSION_ENDED = 'Your session has ended. Sign in again, and choose the file once more to go on.'

class Refusal extends Error {
  /** @param {number} status @param {{ code?: string, detail?: string }} problem */
  constructor(status, { code, detail = `The server answered ${status}.` }) {
    super(status === 401 ? SESSION_ENDED : detail)
    this.status = status
    this.code = code
  }
}

/**
 * Throws a `Refusal` on failure, with status 0 if no answer came.
 * @param {string} path @param {RequestInit} [init]
 */
async function call(path, init) {
  const response = await fetch(path, { cache: 'no-store', ...init }).catch(() => {
    init?.signal?.throwIfAborted()
    throw new Refusal(0, { detail: 'The connection was lost.' })
  })
  if (!response.ok) throw new Refusal(response.status, await response.json().catch(() => ({})))
  return response
}

/** @param {unknown} error */
const isGone = (error) => error instanceof Refusal && [404, 410].includes(error.status)

/**
 * Whether a retry may succeed. A full facility (507) stays full until an admin acts.
 * @param {unknown} error
 */
const mayPass = (error) =>
  error instanceof Refusal &&
  ((error.status >= 500 && error.status !== 507) || [0, 408, 409, 429, 460].includes(error.status))

/** @param {Uint8Array} bytes */
const base64 = (bytes) => btoa(String.fromCharCode(...bytes))

/**
 * Drops the origin, since this page may not have been loaded from the facility's public address.
 * @param {string} url
 */
const pathOf = (url) => new URL(url).pathname

/** @param {Job} job @returns {Promise<Begun>} */
async function begin({ key, data: { name, file } }) {
  const pairs = Object.entries({ filename: name, filetype: file.type })
  const metadata = pairs.map(([label, text]) => `${label} ${base64(new TextEncoder().encode(text))}`).join()
  const headers = { ...TUS, 'Upload-Length': String(file.size), 'Upload-Metadata': metadata }
  const { url, item_url } = await (await call('/uploads', { method: 'POST', headers })).json()
  const begun = { key, name, upload: pathOf(url), item: pathOf(item_url) }
  remember(begun)
  return begun
}

/**
 * Returns `undefined` if the upload has expired.
 * @param {Begun} begun @returns {Promise<{ offset: number, length: number } | undefined>}
 */
export async function progressOf({ key, upload }) {
  try {
    return await (await call(upload, { headers: TUS })).json()
  } catch (error) {
    if (!isGone(error)) throw error
    return void forget(key)
  }
}

/**
 * Ends an upload and frees its quota. If the upload has finished meanwhile, its item is kept.
 * @param {string} key
 */
export async function discard(key) {
  const begun = recall(key)
  if (!begun) return
  await call(begun.upload, { method: 'DELETE', headers: TUS }).catch((error) => {
    if (!isGone(error)) throw error
  })
  forget(key)
}

/**
 * Stores the item's metadata document, and returns a note about it for the user.
 * @param {string} item @param {Job} job
 */
async function attach(item, { data, metadata }) {
  if (!metadata) return ''
  const body = await metadata.file.arrayBuffer()
  const isOwn = metadata === data
  // Skip a binary file, which a .dat may be. Look for two zero bytes, since UTF-16 text has single ones.
  if (isOwn && new Uint16Array(body, 0, body.byteLength >> 1).includes(0)) return ''
  /** @param {string} type */
  async function put(type) {
    // A file that is its own metadata must not replace a sidecar file from an earlier attempt.
    const headers = { ...(type && { 'Content-Type': type }), ...(isOwn && { 'If-None-Match': '*' }) }
    await call(`${item}/metadata`, { method: 'PUT', body, headers }).catch((error) => {
      if (error.status !== 412) throw error
    })
  }
  try {
    await put(/\.ya?ml$/i.test(metadata.name) ? 'application/yaml' : '')
    return isOwn ? '' : `With ${metadata.name} as its metadata.`
  } catch (error) {
    if (!(error instanceof Refusal) || error.code !== 'bad_metadata') throw error
    await put('text/plain')
    return `Its metadata, ${metadata.name}, breaks its format, and is kept as plain text.`
  }
}

/**
 * Returns the new offset.
 * @param {string} upload @param {Blob} chunk @param {number} offset @param {AbortSignal} signal
 */
async function sendChunk(upload, chunk, offset, signal) {
  const body = await chunk.arrayBuffer()
  const digest = await crypto.subtle?.digest('SHA-256', body)
  const headers = {
    ...TUS,
    ...(digest && { 'Upload-Checksum': `sha256 ${base64(new Uint8Array(digest))}` }),
    'Content-Type': 'application/offset+octet-stream',
    'Upload-Offset': String(offset),
  }
  return Number((await call(upload, { method: 'PATCH', headers, body, signal })).headers.get('Upload-Offset'))
}

/** @param {Job} job @param {Watcher} watcher @param {number} chunkBytes */
async function attempt(job, { signal, onProgress }, chunkBytes) {
  const { file } = job.data
  const earlier = recall(job.key)
  const progress = earlier && (await progressOf(earlier))
  const { upload, item } = earlier && progress ? earlier : await begin(job)
  // The metadata goes first, so that a search never finds the item without it.
  const note = await attach(item, job)
  for (let offset = progress?.offset ?? 0; offset < file.size; ) {
    onProgress(offset)
    offset = await sendChunk(upload, file.slice(offset, offset + chunkBytes), offset, signal)
  }
  const { state, size } = await (await call(`${item}/info`)).json()
  if (state !== 'complete' || size !== file.size) throw new Error('The server has not confirmed the file.')
  forget(job.key)
  return { item, note }
}

/** Returns only once the item's record says that it is stored. @param {Job} job @param {Watcher} watcher */
export async function transfer(job, watcher) {
  let failures = 0
  let furthest = 0
  const onProgress = (/** @type {number} */ bytes) => {
    if (bytes > furthest) [failures, furthest] = [0, bytes]
    watcher.onProgress(bytes)
  }
  for (let chunkBytes = CHUNK_BYTES; ; chunkBytes = Math.max(MIN_CHUNK_BYTES, chunkBytes / 2)) {
    watcher.signal.throwIfAborted()
    try {
      return await attempt(job, { ...watcher, onProgress }, chunkBytes)
    } catch (error) {
      const seconds = RETRY_SECONDS[failures++]
      if (!mayPass(error) || seconds === undefined) throw error
      watcher.onWait()
      await new Promise((resume) => {
        setTimeout(resume, seconds * 1000)
        watcher.signal.addEventListener('abort', resume)
      })
    }
  }
}
