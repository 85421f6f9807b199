// Some classic routes take a ticket as the request's body instead of in `Authorization`.

import * as z from 'zod'
import type { Visit } from '../../contracts/visit.ts'
import { plainText } from '../../http/bodies/body.ts'
import type { Rule } from '../../http/operation.ts'

export const ticketBody = plainText(z.string().min(1, 'Send the ticket as the body, with nothing around it.'))

/** Lets everyone through. The handler must check the ticket against the rule of the main API's route. */
export const ticketSenders: Rule<Visit, undefined> = {
  who: 'whoever sends, as the body, a ticket that allows it',
  schemes: ['none'],
  check: () => undefined,
}
