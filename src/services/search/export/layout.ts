// Gives each file of an export its path in the zip.

import { Folder } from '../../../shared/safe-names.ts'
import type { CompleteItem } from '../../items/items.ts'
import type { RevisionFacts } from '../../items/metadata/revisions.ts'
import type { Member } from './selection.ts'

export const CRATE_FILE = 'ro-crate-metadata.json'
const DATA = 'data'
const METADATA = 'metadata'

const EXTENSIONS: Record<RevisionFacts['format'], string> = {
  json: 'json',
  yaml: 'yaml',
  xml: 'xml',
  text: 'txt',
  binary: 'bin',
}

interface MetadataFile {
  readonly path: string
  readonly revision: RevisionFacts
}

/** An item, and where it is in the zip. */
export interface Entry {
  readonly path: string
  readonly item: CompleteItem
  readonly metadata: MetadataFile | undefined
}

/** Oldest first, so that a newer item of the same name cannot take an item's path in the next export. */
export function layOut(members: readonly Member[]): Entry[] {
  const data = new Folder(DATA)
  const documents = new Folder(METADATA)
  return members.toReversed().map(({ item, revision }) => {
    const path = data.place(item.name)
    const metadata = revision && {
      path: documents.place(`${path.slice(DATA.length + 1)}.${EXTENSIONS[revision.format]}`),
      revision,
    }
    return { path, item, metadata }
  })
}
