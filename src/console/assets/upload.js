// The script of the upload page. It takes files and folders, and uploads a few files at a time.

import { discard, progressOf, SESSION_ENDED, transfer } from './transfer.js'
import { forget, keyOf, recallAll } from './unfinished.js'
import { Row } from './upload-row.js'

/** @typedef {import('./transfer.js').Chosen} Chosen */

const AT_ONCE = 3

const find = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (document.querySelector(selector))
const zone = find('#drop')
const picker = /** @type {HTMLInputElement} */ (find('#drop input'))
const user = zone.dataset.user ?? ''

/** By the key of the file. @type {Map<string | symbol, Row>} */
const rows = new Map()
/** @type {(() => Promise<void>)[]} */
const waiting = []
let running = 0

const percent = (/** @type {number} */ fraction) => `${Math.floor(fraction * 100)}%`
const reasonOf = (/** @type {unknown} */ error) => (error instanceof Error ? error.message : String(error))

/** @param {string | symbol} key @param {string} name */
function rowFor(key, name) {
  const row = rows.get(key) ?? new Row(name)
  rows.set(key, row)
  find('#transfers ul').append(row.node)
  find('#transfers').hidden = false
  return row
}

function showTally() {
  const stored = [...rows.values()].filter(({ state }) => state === 'stored').length
  find('#tally').textContent = `${stored} of ${rows.size} stored`
}

async function showQuota() {
  const page = await fetch('/console/upload').then(
    (response) => response.text(),
    () => '',
  )
  const fresh = new DOMParser().parseFromString(page, 'text/html').getElementById('quota')
  if (fresh) find('#quota').replaceWith(fresh)
}

async function work() {
  if (running === AT_ONCE) return
  running++
  for (let next = waiting.shift(); next; next = waiting.shift()) await next()
  if (--running === 0) await showQuota()
}

/** @param {string} key @param {Row} row */
async function giveUp(key, row) {
  try {
    await discard(key)
    row.show('stopped', 'Cancelled.')
    await showQuota()
  } catch (error) {
    row.show('stopped', `Stopped. ${reasonOf(error)}`, { Discard: () => giveUp(key, row) })
  }
}

/** @param {import('./transfer.js').Job} job */
function enqueue(job) {
  const { key, data } = job
  const row = rows.get(key) ?? rowFor(key, data.name)
  const control = new AbortController()
  const { signal } = control
  const cancel = () => {
    control.abort()
    row.advance('Cancelling…')
  }
  row.show('active', 'Waiting…', { Cancel: cancel })
  waiting.push(async () => {
    try {
      const { item, note } = await transfer(job, {
        signal,
        onProgress: (bytes) =>
          row.advance(`Sending, ${percent(bytes / data.file.size)}`, bytes / data.file.size),
        onWait: () => row.advance('Interrupted. Trying again…'),
      })
      row.stored(item, note)
    } catch (error) {
      if (signal.aborted) return giveUp(key, row)
      const choices = { 'Try again': () => enqueue(job), Discard: () => giveUp(key, row) }
      row.show('stopped', `Not stored. ${reasonOf(error)}`, choices)
    }
  })
  void work()
}

/** @param {Chosen[]} chosen @returns {Promise<{ data: number, metadata: number | null }[]>} */
async function pairsOf(chosen) {
  const body = JSON.stringify(chosen.map(({ name, file }) => ({ name, size: file.size })))
  const response = await fetch('/console/upload/pairs', { method: 'POST', body, redirect: 'manual' })
  if (response.type === 'opaqueredirect') throw new Error(SESSION_ENDED)
  if (response.status === 413) throw new Error('These are too many files. Bring them in several lots.')
  if (response.status === 503) throw new Error('The server is busy. Choose the files again in a minute.')
  if (!response.ok) throw new Error(`The server answered ${response.status}.`)
  return response.json()
}

/** @param {string} name @param {unknown} error */
const refuse = (name, error) => rowFor(Symbol(), name).show('stopped', `Not stored. ${reasonOf(error)}`)

/** @param {Chosen[]} chosen */
async function take(chosen) {
  for (const pair of await pairsOf(chosen)) {
    const data = chosen[pair.data]
    const metadata = pair.metadata === null ? undefined : chosen[pair.metadata]
    const key = await keyOf(user, data.name, data.file).catch((error) => refuse(data.name, error))
    if (!key || rows.get(key)?.state === 'active') continue
    // Upload a stored file again: its item may have been deleted, or it may now come with other metadata.
    if (rows.get(key)?.state === 'stored') retire(key)
    enqueue({ key, data, metadata })
  }
}

/** Keeps a row on the page, but frees its key for a new upload of the same file. @param {string} key */
function retire(key) {
  rows.set(Symbol(), /** @type {Row} */ (rows.get(key)))
  rows.delete(key)
}

/** @param {FileSystemEntry} entry @returns {Promise<Chosen[]>} */
async function filesIn(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) =>
      /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject),
    )
    return [{ name: entry.fullPath.slice(1), file }]
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader()
  const found = []
  // Each read gives only some of the entries.
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))
    if (entries.length === 0) return found.flat()
    for (const child of entries) found.push(await filesIn(child))
  }
}

/** @param {DataTransferItem} dropped */
function filesOf(dropped) {
  const [entry, file] = [dropped.webkitGetAsEntry(), dropped.getAsFile()]
  if (entry?.isDirectory) return filesIn(entry)
  return file ? [{ name: file.name, file }] : []
}

/** @param {import('./unfinished.js').Begun} begun */
async function showUnfinished(begun) {
  const progress = await progressOf(begun).catch(() => undefined)
  if (!progress || rows.has(begun.key)) return
  const { offset, length } = progress
  const row = rowFor(begun.key, begun.name)
  if (offset === length) {
    forget(begun.key)
    return row.stored(begun.item, '')
  }
  const text = `Stopped at ${percent(offset / length)}. Choose the file again to go on from there.`
  row.show('stopped', text, { Discard: () => giveUp(begun.key, row) })
}

const refuseAll = (/** @type {unknown} */ error) => refuse('The files that you chose', error)

find('#plain').hidden = true
zone.hidden = false
find('#transfers').addEventListener('change', showTally)
find('#drop button').addEventListener('click', () => picker.click())
picker.addEventListener('change', () => {
  take(Array.from(picker.files ?? [], (file) => ({ name: file.name, file }))).catch(refuseAll)
  picker.value = ''
})
// Accept drops on the whole page. Otherwise the browser would navigate to a file dropped outside the zone.
addEventListener('dragover', (event) => {
  event.preventDefault()
  zone.classList.add('over')
})
addEventListener('dragleave', () => zone.classList.remove('over'))
addEventListener('drop', (event) => {
  event.preventDefault()
  zone.classList.remove('over')
  Promise.all(Array.from(event.dataTransfer?.items ?? [], filesOf))
    .then((lists) => take(lists.flat()))
    .catch(refuseAll)
})
addEventListener('beforeunload', (event) => running > 0 && event.preventDefault())
for (const begun of recallAll(user)) void showUnfinished(begun)
