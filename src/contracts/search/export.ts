import * as z from 'zod'

const bound = z
  .string()
  .regex(/^\d{1,15}$/, 'must be taken from the `first` or `rest` of a refused export')
  .transform(Number)
  .optional()
  .describe('Set by the `first` and `rest` of an export that was refused as too large.')

export const exportQuery = z.strictObject({
  q: z.string().default('').describe('A search, as for `GET /data`.'),
  from: bound,
  before: bound,
})
