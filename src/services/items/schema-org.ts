// Describes public items in the vocabulary of schema.org, so that web search engines can list them.

import { isPublic } from '../../auth/policy/item-policy.ts'
import type { Item } from '../../db/schema/items.ts'
import { dayAt } from '../../shared/time-zone.ts'
import { toRfc3339 } from '../../time.ts'

/** Where web search sends people who have found a public item. */
export const landingUrl = (origin: string, id: string): string => `${origin}/console/items/${id}`

/**
 * A public item as a schema.org Dataset, and nothing for any other. `bytesUrl` is the item's own URL.
 * It leaves out the owner and the metadata's values, since either may be an email address.
 * The name is a user's text: whoever puts this into a script element must write `<` as `\u003c`.
 */
export function asSchemaOrg(origin: string, item: Item, bytesUrl: string, zone: string): object | undefined {
  if (item.state !== 'complete' || !isPublic(item)) return undefined
  const { id, name, size, contentType, serviceId, createdAt } = item
  const url = landingUrl(origin, id)
  const { host } = new URL(origin)
  const instrument = serviceId === null ? '' : ` from the instrument ${serviceId}`
  const day = dayAt(createdAt, zone)
  const metadata = { '@type': 'CreativeWork', name: 'Original metadata', url: `${bytesUrl}/metadata` }
  return {
    '@context': 'https://schema.org/',
    '@type': 'Dataset',
    '@id': url,
    url,
    identifier: `urn:uuid:${id}`,
    name,
    // Google passes over a dataset whose description has fewer than 50 characters.
    description: `The measurement ${name}${instrument}, stored at ${host} on ${day}, with ${size} bytes.`,
    dateCreated: toRfc3339(createdAt),
    datePublished: toRfc3339(Math.max(createdAt, item.publicFrom ?? createdAt)),
    isAccessibleForFree: true,
    includedInDataCatalog: { '@type': 'DataCatalog', name: host, url: `${origin}/` },
    distribution: [
      {
        '@type': 'DataDownload',
        contentUrl: bytesUrl,
        encodingFormat: contentType,
        contentSize: `${size} B`,
        sha256: item.sha256,
      },
    ],
    ...(item.revision > 0 && { subjectOf: metadata }),
  }
}
