import * as z from 'zod'
import { admins } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { json } from '../../http/bodies/body.ts'
import { operation } from '../../http/operation.ts'
import { created } from '../../http/reply.ts'
import type { Resource } from '../../http/resource.ts'
import { sweep } from '../../services/admin/sweep.ts'
import { rotateSigningKey } from '../../services/instruments/key-rotation.ts'
import { reindex } from '../../services/search/reindex.ts'
import { TAGS } from '../tags.ts'
import { backup } from './backup/backup.ts'
import { restore } from './backup/restore.ts'
import { census } from './census.ts'
import { check, repair } from './check.ts'

const signingKeys: Resource<Visit> = {
  POST: operation({
    summary: 'Sign new tickets with a new key',
    status: [201],
    allow: admins,
    body: json(z.strictObject({ revoke: z.boolean().default(false) })),
    output: z.object({ url: z.url(), kid: z.string() }),
    async handle({ ctx, origin }, { actor, body }) {
      const { id } = await rotateSigningKey(ctx, actor, body.revoke)
      return created({ url: `${origin}/.well-known/jwks.json`, kid: id })
    },
  }),
}

const sweeping: Resource<Visit> = {
  POST: operation({
    summary: 'Remove what has expired, as the schedule does',
    allow: admins,
    output: z.object({ removed: z.record(z.string(), z.int()), more: z.boolean() }),
    handle: async ({ ctx }) => ({ json: await sweep(ctx) }),
  }),
}

const reindexing: Resource<Visit> = {
  POST: operation({
    summary: 'Bring the search index up to date, and rebuild what is missing or wrong',
    allow: admins,
    output: z.object({ reindexed: z.int(), more: z.boolean() }),
    handle: async ({ ctx }) => ({ json: await reindex(ctx) }),
  }),
}

export const admin: Resource<Visit> = {
  tag: TAGS.upkeep,
  access: admins,
  exports: {
    backup,
    census,
    check,
    repair,
    restore,
    reindex: reindexing,
    'signing-keys': signingKeys,
    sweep: sweeping,
  },
}
