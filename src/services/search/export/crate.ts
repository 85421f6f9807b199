// Describes an export as an RO-Crate, a standard way to package research data with its provenance.

import { toRfc3339 } from '../../../time.ts'
import { CRATE_FILE, type Entry } from './layout.ts'

const RO_CRATE = 'https://w3id.org/ro/crate/1.2'

export interface Provenance {
  readonly origin: string
  /** The search, as it was typed. */
  readonly query: string
  /** Whether the export was asked for a part of the matches. */
  readonly partial: boolean
  readonly at: number
  readonly itemUrl: (id: string) => string
}

interface Entity {
  readonly '@id': string
  readonly '@type': string
  readonly [property: string]: unknown
}

const link = (id: string): { '@id': string } => ({ '@id': id })

/** An id is a URI reference. RO-Crate prefers that letters of any script stay unescaped in it. */
const fileId = (path: string): string => path.replace(/[^\p{L}\p{M}\p{N}/]/gu, encodeURIComponent)

const personId = (user: string): string => `#user-${user}`

/** The content of ro-crate-metadata.json. It reveals no more of an item than its record and metadata do. */
export function describeCrate(entries: readonly Entry[], provenance: Provenance): object {
  const { origin, query, partial, at } = provenance
  const files = entries.flatMap((entry) => filesOf(entry, provenance))
  const owners = [...new Set(entries.map(({ item }) => item.ownerId))]
  const { instruments, actions } = originsOf(entries)
  const matches = query.trim() ? `the matches of the search: ${query}` : 'the items that could be read.'
  const graph: Entity[] = [
    { '@id': CRATE_FILE, '@type': 'CreativeWork', conformsTo: link(RO_CRATE), about: link('./') },
    {
      '@id': './',
      '@type': 'Dataset',
      name: `Measurements from ${new URL(origin).host}`,
      description: `Data files with their original metadata. They are ${partial ? 'a part of' : 'all'} ${matches}`,
      datePublished: toRfc3339(at),
      license: link('#rights'),
      publisher: link(`${origin}/`),
      hasPart: files.map((file) => link(file['@id'])),
      mentions: actions.map((action) => link(action['@id'])),
    },
    {
      '@id': '#rights',
      '@type': 'CreativeWork',
      name: 'No licence stated',
      description: 'The facility records no licence. Ask the owner of a file before you reuse it.',
    },
    { '@id': `${origin}/`, '@type': 'Organization', name: new URL(origin).host, url: `${origin}/` },
    ...files,
    ...owners.map((owner) => ({ '@id': personId(owner), '@type': 'Person', name: owner })),
    ...instruments,
    ...actions,
  ]
  return { '@context': `${RO_CRATE}/context`, '@graph': graph }
}

function filesOf({ path, item, metadata }: Entry, { itemUrl }: Provenance): Entity[] {
  const data = {
    ...file(path, item),
    name: item.name,
    identifier: `urn:uuid:${item.id}`,
    contentUrl: itemUrl(item.id),
    creator: link(personId(item.ownerId)),
    dateCreated: toRfc3339(item.createdAt),
  }
  if (!metadata) return [data]
  const document = {
    ...file(metadata.path, metadata.revision),
    name: `Metadata of ${item.name}`,
    about: link(data['@id']),
  }
  return [{ ...data, subjectOf: link(document['@id']) }, document]
}

const file = (path: string, facts: { size: number; sha256: string; contentType: string }): Entity => ({
  '@id': fileId(path),
  '@type': 'File',
  contentSize: String(facts.size),
  encodingFormat: facts.contentType,
  sha256: facts.sha256,
})

/** RO-Crate ties a file to its instrument through the action that made it. */
function originsOf(entries: readonly Entry[]): { instruments: Entity[]; actions: Entity[] } {
  const instrumentIds = [...new Set(entries.flatMap(({ item }) => item.serviceId ?? []))]
  return {
    instruments: instrumentIds.map((id) => ({
      '@id': `#service-${id}`,
      '@type': 'IndividualProduct',
      name: id,
    })),
    actions: instrumentIds.map((id) => ({
      '@id': `#measuring-${id}`,
      '@type': 'CreateAction',
      name: `Measuring with ${id}`,
      instrument: link(`#service-${id}`),
      result: entries.filter(({ item }) => item.serviceId === id).map(({ path }) => link(fileId(path))),
    })),
  }
}
