// Olympus's .poir is an archive of .oir images. Between its pixels, an image has XML documents that follow
// their lengths.

import { type Container, MAX_SCAN_BYTES, MAX_SETTINGS_BYTES } from './container.ts'

const DECLARATION = '<?xml '
// The others are colour tables and annotations.
const ROOTS = [':imageProperties', ':frameProperties']
const ROOT_WITHIN_BYTES = 200

export const olympus: Container = {
  mark: /^[^/]+\.oir$/,
  async read(archive, entry, found) {
    // The laser's image has the settings of the scan. The camera's is only an overview.
    const bytes = await archive.read(archive.find(/LSM[^/]*\.oir$/) ?? entry, MAX_SCAN_BYTES)
    for (const root of ROOTS) {
      const at = bytes.indexOf(root)
      const start = at < 0 ? -1 : bytes.lastIndexOf(DECLARATION, at)
      if (start < 4 || at - start > ROOT_WITHIN_BYTES) continue
      const length = Math.min(bytes.readUInt32LE(start - 4), MAX_SETTINGS_BYTES)
      found.embed(bytes.subarray(start, start + length))
    }
  },
}
