import * as z from 'zod'
import { listOut, listReply, pageQuery } from '../../contracts/lists.ts'
import { savedReply } from '../../contracts/replies.ts'
import { admins, signedIn } from '../../contracts/rules.ts'
import { nameTerm, termIn } from '../../contracts/search/terms.ts'
import type { Visit } from '../../contracts/visit.ts'
import { json } from '../../http/bodies/body.ts'
import { precondition } from '../../http/conditions.ts'
import { operation } from '../../http/operation.ts'
import { noContent } from '../../http/reply.ts'
import { param, type Resource } from '../../http/resource.ts'
import { deleteTerm, listTerms, putTerm, requireTerm, type Term } from '../../services/search/vocabulary.ts'
import { TAGS } from '../tags.ts'

const termOut = z
  .object({
    term: z.string(),
    url: z.url(),
    keys: z.array(
      z.object({
        key: z.string(),
        unit: z.string().optional(),
        preferred: z.boolean().optional(),
        not_under: z.array(z.string()).readonly().optional(),
      }),
    ),
  })
  .meta({ id: 'Term' })

const termView = ({ origin }: Visit, { term, keys }: Term): z.infer<typeof termOut> => ({
  term,
  url: `${origin}/vocabulary/${encodeURIComponent(term)}`,
  keys: [...keys],
})

const term: Resource<Visit & ReturnType<typeof nameTerm>> = {
  parameter: 'As in `beam_voltage`.',
  versioned: true,
  GET: operation({
    summary: 'Get the keys that a term stands for',
    allow: signedIn,
    output: termOut,
    async handle(visit) {
      const found = requireTerm(await visit.row.get())
      return { json: termView(visit, found), etag: found.version }
    },
  }),
  PUT: operation({
    summary: "Make a term stand for vendors' keys",
    allow: admins,
    body: json(termIn),
    output: termOut,
    async handle(visit, { actor, body }) {
      const definition = { term: visit.term, keys: body.keys }
      const { row, created } = await putTerm(
        visit.ctx,
        actor,
        visit.row,
        definition,
        precondition(visit.request),
      )
      return savedReply(created, { json: termView(visit, row), etag: row.version })
    },
  }),
  DELETE: operation({
    summary: 'Delete a term',
    allow: admins,
    async handle({ ctx, row, request }, { actor }) {
      await deleteTerm(ctx, actor, row, precondition(request))
      return noContent()
    },
  }),
}

export const vocabulary: Resource<Visit> = {
  tag: TAGS.search,
  lookup: param('term', nameTerm, term),
  GET: operation({
    summary: 'List the terms',
    allow: signedIn,
    query: pageQuery,
    output: listOut(termOut),
    load: ({ ctx }, { query }) => ctx.db.defer(listTerms(query)),
    handle: async (visit, { loaded }) => listReply(visit, await loaded.get(), termView),
  }),
}
