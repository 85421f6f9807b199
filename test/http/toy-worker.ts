// A tree that reads bodies, which takes workerd's streams.

import * as z from 'zod'
import { bytes, form, json } from '../../src/http/bodies/body.ts'
import { operation } from '../../src/http/operation.ts'
import { gate, toySite } from './toy.ts'

const answering = <Body>(schema: z.ZodType<Body>) => ({
  summary: 'A toy',
  output: schema,
  allow: gate('allow'),
})

const order = z.strictObject({
  name: z.string(),
  parts: z.array(z.strictObject({ count: z.int() })).optional(),
})
const token = z.strictObject({ token: z.string() })

// wrangler.toml declares this class, so every entry must export one.
export class Shard {}

export default toySite({
  access: gate('access'),
  exports: {
    order: {
      POST: operation({
        ...answering(order),
        query: z.strictObject({ copies: z.coerce.number().default(1) }),
        body: json(order),
        load: ({ request, steps }, { query }) => {
          steps.push(request.bodyUsed ? 'load-after-reading' : 'load')
          return query.copies
        },
        handle: (_, { body, loaded, actor }) => ({ json: body, headers: { Given: `${actor} ${loaded}` } }),
      }),
    },
    redeem: {
      POST: operation({
        ...answering(token),
        credential: form(token),
        load: ({ steps }, { credential }) => steps.push(`load-${credential.token}`),
        handle: (_, { credential }) => ({ json: credential }),
      }),
    },
    note: {
      PUT: operation({
        summary: 'A toy',
        allow: gate('allow'),
        body: bytes('A note', 8),
        handle: (_, { body }) => new Response(body),
      }),
    },
  },
})
