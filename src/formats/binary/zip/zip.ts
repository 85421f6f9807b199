// Many instruments save a zip archive of settings and data. The names of its members tell whose it is.

import { Archive, type Entry, isZip } from '../../bytes/zip-archive.ts'
import type { Findings } from '../../findings.ts'
import type { Format } from '../../format.ts'
import { bruker } from './bruker.ts'
import { type Container, MAX_SETTINGS_BYTES } from './container.ts'
import { jpk } from './jpk.ts'
import { nmm } from './nmm.ts'
import { olympus } from './olympus.ts'
import { plux } from './plux.ts'
import { rigaku } from './rigaku.ts'
import { x3p } from './x3p.ts'

const CONTAINERS: readonly Container[] = [rigaku, bruker, jpk, x3p, plux, nmm, olympus]

// Office documents, books and programs.
const NO_MEASUREMENT = /^(?:\[Content_Types\]\.xml$|mimetype$|META-INF\/)/
// What describes a whole archive is at its top. The settings of any other member are not the archive's own.
const DESCRIPTION =
  /^(?:main|index|header|info|meta(?:data)?|settings?|param(?:eter)?s|experiment|measurement|acquisition)\.(?:xml|json|ya?ml|ini|txt|properties)$/i
const MAX_DESCRIPTIONS = 4

export const zip: Format = {
  name: 'zip',
  recognise: isZip,
  async read(source, found) {
    const archive = await Archive.open(source)
    const [container, entry] = containerOf(archive) ?? []
    await (container && entry ? container.read(archive, entry, found) : readDescriptions(archive, found))
  },
  async view(source) {
    const archive = await Archive.open(source)
    const [container, entry] = containerOf(archive) ?? []
    return entry && container?.view?.(archive, entry)
  },
}

function containerOf(archive: Archive): [Container, Entry] | undefined {
  for (const container of CONTAINERS) {
    const entry = archive.find(container.mark)
    if (entry) return [container, entry]
  }
  return undefined
}

async function readDescriptions(archive: Archive, found: Findings): Promise<void> {
  if (archive.find(NO_MEASUREMENT)) return
  const small = archive.filter(DESCRIPTION).filter(({ size }) => size <= MAX_SETTINGS_BYTES)
  for (const entry of small.slice(0, MAX_DESCRIPTIONS))
    found.group(entry.name.replace(/\.\w+$/, '')).embed(await archive.read(entry, entry.size))
}
