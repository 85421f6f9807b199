import * as z from 'zod'
import { anyone } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { operation } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { checkHealth } from '../../services/admin/health.ts'
import { TAGS } from '../tags.ts'

export const health: Resource<Visit> = {
  tag: TAGS.site,
  GET: operation({
    summary: 'Check that D1 and R2 answer and that the schema is current',
    allow: anyone,
    output: z.object({ url: z.url(), status: z.literal('ok') }),
    async handle({ ctx, origin }) {
      await checkHealth(ctx)
      return { json: { url: `${origin}/health`, status: 'ok' as const } }
    },
  }),
}
