import manifest from '../../package.json' with { type: 'json' }
import type { Preface } from '../http/openapi/document.ts'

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
  topics: [
    {
      name: 'Directory',
      description: 'Which services exist, where, and whether they are up.',
      operations: / \/services(\/\{service\}(\/(heartbeat|restore|keys).*)?)?$/,
    },
    {
      name: 'Login',
      description: 'Sessions, and tickets that prove to one service who a user is.',
      operations: / \/(sessions|oauth|\.well-known)|\/(tickets|revocations)/,
    },
    {
      name: 'Authorization',
      description: 'Who may use a service, and when.',
      operations: /\/(access|grants)\b/,
    },
    {
      name: 'Search',
      description: 'Finding items by their metadata, and exporting them.',
      operations: /GET \/data$| \/(fields|vocabulary|export|changes)/,
    },
    {
      name: 'Sharing',
      description: 'Who else may read an item, and secret links to its bytes.',
      operations: /\/(sharing|links|dataset)\b/,
    },
    {
      name: 'Store',
      description: 'Items: write-once bytes, a name, and a metadata document with revisions.',
      operations: / \/(data|trash)/,
    },
    {
      name: 'Uploads',
      description: 'Resumable uploads of large files, by tus 1.0.',
      operations: / \/uploads/,
    },
    {
      name: 'Preferences',
      description: "A user's settings for an application or for one instrument.",
      operations: / \/users\/.*prefs/,
    },
    {
      name: 'Accounts',
      description: 'Users, their credentials, and groups.',
      operations: / \/(users|groups|invitations)/,
    },
    {
      name: 'Upkeep',
      description: 'The audit log, the census, backup and restore.',
      operations: / \/(admin|audit)/,
    },
    {
      name: 'Classic',
      description: 'XML-RPC, and URLs that name operations, for older instrument software.',
      operations: / \/(RPC2|cache\/|check_auth|get_|list_services|service;)/,
    },
    {
      name: 'Site',
      description: 'The list of interfaces, the health check, and this document.',
      operations: / \/(health|openapi\.json)?$/,
    },
  ],
  parameters: {
    user: "A user's id, or `me` for the caller.",
    service: "A service's id.",
    group: "A group's id.",
    application: 'An id with an optional version, as in `scope/2.1`. The slash may be written as `%2F`.',
    id: 'The `id` in its record.',
    link: "The link's `id`, which is not its secret.",
    revision: 'Counted from 1.',
    term: 'As in `beam_voltage`.',
    token: 'The secret in the link.',
    upload: "The last segment of the upload's `url`.",
    part: 'A `name` from `GET /admin/backup`.',
  },
}
