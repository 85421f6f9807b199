// The hand-written part of the OpenAPI document. The rest is derived from the tree of resources.

import manifest from '../../package.json' with { type: 'json' }
import type { Preface } from '../http/openapi/document.ts'
import { TAGS } from './tags.ts'

export const PREFACE: Preface = {
  info: {
    title: 'Matisse',
    version: manifest.version,
    description: [
      'The back office of a shared instrument facility. Names are snake_case, and times are RFC 3339 with a zone.',
      'PUT creates or replaces, and PATCH is a JSON merge patch. HEAD works wherever GET does, and OPTIONS lists the methods of a path.',
      'A list has `items` and `next`. Follow `next` until it is null, since a page may be short or empty.',
      'An error is a `Problem`. Programs should test its `code`.',
    ].join('\n\n'),
  },
  schemes: {
    basic: "A user's id and password. A key also works as the password.",
    bearer: "A session, a user's or a service's key, or a ticket.",
  },
  firstTags: Object.values(TAGS),
  parameters: {
    user: "A user's id, or `me` for the caller.",
    service: "A service's id.",
    group: "A group's id.",
    application: 'An id with an optional version, as in `scope/2.1`. The slash may be written as `%2F`.',
    id: 'The `id` in its record.',
    link: "The link's `id`, which is not its secret.",
    token: 'The secret in the link.',
    part: 'A `name` from `GET /admin/backup`.',
  },
}
