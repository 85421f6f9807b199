// The format of a backup's rows. Backups outlive releases, so nothing here is derived from the database's
// schema. Never rename or drop a field, and give a new field a default for older backups.

import * as z from 'zod'

/** The format of the rows. The manifest that lists them has a number of its own. */
export const FORMAT = 1

/** Keeps each parameter under D1's 2 MB, and holds the largest metadata document in base64. */
export const MAX_RESTORE_BYTES = 1_500_000

const id = z.string().regex(/^[a-z0-9][a-z0-9._@-]{0,63}$/, 'must be an id')
const name = z.string().min(1)
const text = z.string().nullable()
const count = z.int().min(0)
const seq = z.int().min(1)
/** Milliseconds since 1970. */
const time = z.int().min(-8.64e15).max(8.64e15)
/** Only printable ASCII, because it is later sent in a header. */
const mediaType = z.string().regex(/^[ -~]+$/, 'must be a media type')
const version = z.string().regex(/^[\w-]+$/, 'must be a version tag')
export const sha256 = z.string().regex(/^[0-9a-f]{64}$/, 'must be a SHA-256, in hexadecimal')

const retirable = { id, version, created_at: time, deleted_at: time.nullable() }

/** In the order of restoring: each part comes after those that it refers to. */
export const PARTS = {
  users: z.strictObject({
    ...retirable,
    name: text,
    email: text,
    admin: z.boolean(),
    disabled: z.boolean(),
    quota_bytes: count.nullable(),
  }),
  groups: z.strictObject({ ...retirable, title: text }),
  services: z.strictObject({
    ...retirable,
    application: name,
    host: name,
    port: count,
    title: text,
    description: text,
    open: z.boolean(),
    max_ticket_ttl: count,
    data_access: z.enum(['own', 'all']),
    last_seen_at: time.nullable(),
    up_until: time.nullable(),
  }),
  memberships: z.strictObject({ group: id, user: id, not_after: time.nullable(), version }),
  grants: z.strictObject({
    service: id,
    kind: z.enum(['user', 'group']),
    grantee: id,
    role: z.enum(['user', 'manager']),
    not_before: time.nullable(),
    not_after: time.nullable(),
    version,
  }),
  preferences: z.strictObject({
    user: id,
    kind: z.enum(['application', 'service']),
    name,
    content_type: mediaType,
    size: count,
    version,
    updated_at: time,
    base64: z.base64(),
  }),
  terms: z.strictObject({
    name,
    term: name,
    keys: z
      .array(
        z.strictObject({
          key: name,
          unit: z.string().optional(),
          preferred: z.boolean().optional(),
          not_under: z.array(name).readonly().optional(),
        }),
      )
      .nullable(),
    version,
  }),
  changes: z.strictObject({
    seq,
    at: time,
    cause: z.enum(['upload', 'restore', 'record', 'metadata', 'sharing', 'embargo', 'trash']),
    item_seq: seq,
    item: name,
    owner: id,
    service: id.nullable(),
    /** A JSON array, as text. */
    witnesses: text.refine(
      (list) => list === null || /^\[("[\w.:@-]+"(,"[\w.:@-]+")*)?\]$/.test(list),
      'must list audiences',
    ),
  }),
  /** Days count from 1970, and a `service` of '' stands for no instrument. */
  daily_use: z.strictObject({ day: count, service: z.string(), items: count, tickets: count }),
  audit: z.strictObject({
    seq,
    at: time,
    action: name,
    actor: text,
    via: name,
    credential: text,
    address: text,
    user: text,
    service: text,
    detail: z.record(z.string(), z.unknown()),
  }),
  items: z.strictObject({
    seq,
    id: z.uuid(),
    owner: id,
    service: id.nullable(),
    name,
    content_type: mediaType,
    size: count,
    sha256,
    revisions: count,
    version,
    created_at: time,
    /** Null unless it is in the trash. */
    trashed_until: time.nullable(),
    public_from: time.nullable(),
    published_at: time.nullable(),
    idempotency_key: text,
    fingerprint: text,
  }),
  shares: z.strictObject({ item_seq: seq, audience: z.string().regex(/^(user|group):[^:]+$/) }),
  revisions: z.strictObject({
    item_seq: seq,
    number: seq,
    content_type: mediaType,
    declared: z.boolean(),
    format: z.enum(['json', 'yaml', 'xml', 'text', 'binary']),
    size: count,
    sha256,
    user: id.nullable(),
    service: id.nullable(),
    created_at: time,
    /** Null in a backup for a large document, which is a file of its own there. */
    base64: z.base64().nullable(),
  }),
  keys: z.strictObject({
    id: name,
    kind: z.enum(['key', 'service_key', 'link']),
    token_hash: sha256,
    user: id.nullable(),
    service: id.nullable(),
    item: text,
    parent: text,
    name: text,
    address: text,
    scopes: z.array(z.enum(['read', 'write', 'tickets', 'admin'])).nullable(),
    created_at: time,
    last_used_at: time.nullable(),
    expires_at: time,
    ends_at: time,
  }),
  identities: z.strictObject({
    id: name,
    issuer: name,
    subject: name,
    user: id,
    linked_by: z.enum(['user', 'admin', 'creation']),
    created_at: time,
  }),
  passwords: z.strictObject({ user: id, hash: z.string().regex(/^\w+(\$[\w-]+)+$/, 'must be a hash') }),
}

export type Part = keyof typeof PARTS
export type RowOf<P extends Part> = z.infer<(typeof PARTS)[P]>

export const PART_NAMES = Object.keys(PARTS) as Part[]

/** These are restored only once every item has its bytes, so that nobody else can sign in before then. */
export const CREDENTIAL_PARTS: readonly Part[] = ['keys', 'identities', 'passwords']

export const isPart = (text: string): text is Part => Object.hasOwn(PARTS, text)

/** The most rows in one request of a restore. Each revision needs an object in R2. */
export const mostRestored = (part: Part): number => (part === 'revisions' ? 40 : 500)
