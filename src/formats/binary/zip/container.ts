// What the instruments' zip containers have in common.

import type { Archive, Entry } from '../../bytes/zip-archive.ts'
import { decodeText } from '../../decode.ts'
import type { Findings } from '../../findings.ts'
import type { View } from '../../format.ts'
import { tooBig } from '../../source.ts'

/** One vendor's way of laying out a zip archive. */
export interface Container {
  /** Matches the name of a member that only this kind has. */
  readonly mark: RegExp
  /** `entry` is the first member that has the mark. */
  readonly read: (archive: Archive, entry: Entry, found: Findings) => Promise<void>
  readonly view?: (archive: Archive, entry: Entry) => Promise<View | undefined>
}

/** A longer member holds data as well as settings. */
export const MAX_SETTINGS_BYTES = 512 * 1024
/** For a member that has its table of data between its settings. */
export const MAX_SCAN_BYTES = 6 * 1024 * 1024

export async function textOf(archive: Archive, entry: Entry, limit = MAX_SETTINGS_BYTES): Promise<string> {
  return decodeText(await archive.read(entry, limit)).text
}

/** Says that a member was read only in part. Call it last, so that nothing else is lost. */
export function requireWithin(entry: Entry, limit: number): void {
  if (entry.size > limit) throw tooBig()
}

/** The text without all that lies from the first of these XML elements to the last. */
export function withoutTable(xml: string, element: string): string {
  const closer = `</${element}>`
  const [start, end] = [xml.indexOf(`<${element}>`), xml.lastIndexOf(closer)]
  if (start < 0) return xml
  const isCutShort = end < start || xml.includes(`<${element}>`, end)
  return xml.slice(0, start) + (isCutShort ? '' : xml.slice(end + closer.length))
}
