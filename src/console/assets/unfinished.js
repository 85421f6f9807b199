// Remembers unfinished uploads in the browser's local storage, so that they can resume after a reload.

/** @typedef {{ key: string, name: string, upload: string, item: string }} Begun */

const SAMPLES = 16
const SAMPLE_BYTES = 16 * 1024

/** Keys include the user, since many people share the PC at an instrument. @param {string} user */
const prefixOf = (user) => `matisse-upload ${user} `

/**
 * Identifies a file, partly by samples of its content. Instruments write many files of the same name and
 * size, and resuming with the wrong one would splice two files together.
 * @param {string} user @param {string} name @param {File} file
 */
export async function keyOf(user, name, file) {
  const step = Math.max(0, file.size - SAMPLE_BYTES) / (SAMPLES - 1)
  const starts = new Set(Array.from({ length: SAMPLES }, (_, index) => Math.round(index * step)))
  const sample = await new Blob([...starts].map((at) => file.slice(at, at + SAMPLE_BYTES))).arrayBuffer()
  // FNV-1a, since a browser has no SHA-256 for a page that came over plain HTTP.
  const hash = new Uint8Array(sample).reduce((sum, byte) => Math.imul(sum ^ byte, 0x01000193), 0x811c9dc5)
  return prefixOf(user) + JSON.stringify([name, file.size, file.lastModified, hash])
}

/**
 * Local storage may be full or blocked. Uploads then still work, but cannot resume after the page is left.
 * @template Result @param {(storage: Storage) => Result} use
 */
function withStorage(use) {
  try {
    return use(localStorage)
  } catch {
    return undefined
  }
}

/** @type {Map<string, Begun>} */
const inThisPage = new Map()

/** @param {string} key @returns {Begun | undefined} */
export const recall = (key) => inThisPage.get(key) ?? withStorage((storage) => JSON.parse(storage[key]))

/** @param {Begun} begun */
export function remember(begun) {
  inThisPage.set(begun.key, begun)
  withStorage((storage) => storage.setItem(begun.key, JSON.stringify(begun)))
}

/** @param {string} key */
export function forget(key) {
  inThisPage.delete(key)
  withStorage((storage) => storage.removeItem(key))
}

/** @param {string} user */
export const recallAll = (user) =>
  (withStorage((storage) => Object.keys(storage)) ?? [])
    .filter((key) => key.startsWith(prefixOf(user)))
    .flatMap((key) => recall(key) ?? [])
