// The routes from which `matisse backup` reads the facility: the rows of each part, and the stored files.

import * as z from 'zod'
import { BAD_CURSOR, listOut, listReply } from '../../../contracts/lists.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { operation } from '../../../http/operation.ts'
import { param, type Resource } from '../../../http/resource.ts'
import { invalid } from '../../../problem.ts'
import { findFile, type Key, readPart, startBackup } from '../../../services/admin/backup/reading.ts'
import { SOURCES } from '../../../services/admin/backup/sources.ts'
import { FORMAT, type Part } from '../../../shared/backup-format.ts'
import { DOWNLOAD, download } from '../../items/download.ts'
import { adminSessions, namePart, type PartVisit, requirePart } from './rules.ts'

function keyIn(cursor: string, part: Part): Key {
  try {
    const key = z.array(z.union([z.string(), z.int()])).length(SOURCES[part].key.length)
    return key.parse(JSON.parse(cursor))
  } catch {
    throw invalid({ pointer: '/cursor', detail: BAD_CURSOR })
  }
}

const rows: Resource<PartVisit> = {
  GET: operation({
    summary: 'Read a page of one part of a backup',
    allow: adminSessions,
    query: z.strictObject({ cursor: z.string().optional() }),
    output: listOut(z.record(z.string(), z.unknown())),
    async handle(visit, { actor, query: { cursor } }) {
      const part = requirePart(visit)
      const page = await readPart(visit.ctx, actor, part, cursor === undefined ? cursor : keyIn(cursor, part))
      return listReply(visit, page, (_visit, row) => row)
    },
  }),
}

const file: Resource<Visit & { id: string }> = {
  versioned: true,
  GET: operation({
    summary: 'Download the bytes of an item, in the trash too, or of a large metadata document',
    ...DOWNLOAD,
    allow: adminSessions,
    query: z.strictObject({ revision: z.coerce.number().int().min(1).optional() }),
    handle: async (visit, { actor, query }) =>
      download(visit, await findFile(visit.ctx, actor, visit.id, query.revision)),
  }),
}

export const backup: Resource<Visit> = {
  exports: { files: { lookup: param('id', (_visit: Visit, id: string) => ({ id }), file) } },
  lookup: param('part', namePart, rows),
  GET: operation({
    summary: 'List the parts of a backup, in the order in which to read them',
    allow: adminSessions,
    output: z.object({
      url: z.url(),
      format: z.int(),
      facility_id: z.uuid(),
      parts: z.array(z.object({ name: z.string(), url: z.url() })),
    }),
    async handle({ ctx, origin }, { actor }) {
      const facility_id = await startBackup(ctx, actor)
      const url = `${origin}/admin/backup`
      const parts = Object.keys(SOURCES).map((name) => ({ name, url: `${url}/${name}` }))
      return { json: { url, format: FORMAT, facility_id, parts } }
    },
  }),
}
