import * as z from 'zod'
import { operation } from '../publisher/operation.ts'
import type { Resource } from '../publisher/resource.ts'
import { checkHealth } from '../services/health.ts'
import { anyone } from './rules.ts'
import type { Visit } from './visit.ts'

export const health: Resource<Visit> = {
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
