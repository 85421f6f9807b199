// What a request may say of an item: its name, its sharing and its links.

import * as z from 'zod'
import { keyFields } from '../accounts/fields.ts'
import { futureTime, groupId, ignored, line, resettable, time, userId } from '../fields.ts'

/** Kept exactly as given. Whoever saves an item under its name must not be led out of their folder. */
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
