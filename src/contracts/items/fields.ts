// Request schemas for an item's name, sharing and links.

import * as z from 'zod'
import { keyFields } from '../accounts/fields.ts'
import { futureTime, groupId, ignored, line, resettable, time, userId } from '../fields.ts'

/**
 * Stored exactly as given. Clients save downloads under this name, so it must not lead out of their folder.
 */
export const itemName = line(1024)
  .min(1, 'must not be empty')
  .refine(
    (name) =>
      !/^[a-z]:[/\\]/i.test(name) && name.split(/[/\\]/).every((part) => !['', '.', '..'].includes(part)),
    'must be a file name or a relative path, without empty, . or .. parts',
  )

const MAX_AUDIENCES = 100

const idsOf = <Id>(id: z.ZodType<Id, string>): z.ZodType<Id[]> =>
  z.array(id).max(MAX_AUDIENCES, `may name ${MAX_AUDIENCES} at most; share with a group`)

export const sharingIn = z.strictObject({
  users: resettable(idsOf(userId), []),
  groups: resettable(idsOf(groupId), []),
  public_from: time.nullish(),
  ...ignored('url', 'public'),
})

export const linkIn = z.strictObject({ name: keyFields.name, expires_at: futureTime.nullish() })
