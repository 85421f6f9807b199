// The OpenAPI tags that several resources share, in the order of the API reference. A resource that needs a
// new tag can declare it in its own file.

import type { Tag } from '../http/wire.ts'

export const TAGS = {
  directory: { name: 'Directory', description: 'Which services exist, where, and whether they are up.' },
  login: { name: 'Login', description: 'Sessions, and tickets that prove to one service who a user is.' },
  authorization: { name: 'Authorization', description: 'Who may use a service, and when.' },
  search: { name: 'Search', description: 'Finding items by their metadata, and exporting them.' },
  sharing: { name: 'Sharing', description: 'Who else may read an item, and secret links to its bytes.' },
  store: {
    name: 'Store',
    description: 'Items: write-once bytes, a name, and a metadata document with revisions.',
  },
  uploads: { name: 'Uploads', description: 'Resumable uploads of large files, by tus 1.0.' },
  preferences: {
    name: 'Preferences',
    description: "A user's settings for an application or for one instrument.",
  },
  accounts: { name: 'Accounts', description: 'Users, their credentials, and groups.' },
  upkeep: { name: 'Upkeep', description: 'The audit log, the census, backup and restore.' },
  classic: {
    name: 'Classic',
    description: 'XML-RPC, and URLs that name operations, for older instrument software.',
  },
  site: { name: 'Site', description: 'The list of interfaces, the health check, and this document.' },
} as const satisfies Record<string, Tag>
