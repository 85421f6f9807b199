import * as z from 'zod'
import type { Visit } from '../../contracts/visit.ts'
import { plainText } from '../../http/bodies/body.ts'
import type { Rule } from '../../http/operation.ts'

export const ticketBody = plainText(z.string().min(1, 'Send the ticket as the body, with nothing around it.'))

/** The headers prove nothing here. The handler puts the ticket to the rule of the route that it stands for. */
export const ticketSenders: Rule<Visit, undefined> = {
  who: 'whoever sends, as the body, a ticket that allows it',
  schemes: ['none'],
  check: () => undefined,
}
