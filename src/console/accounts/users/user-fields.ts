import * as z from 'zod'
import { userChanges } from '../../../contracts/accounts/fields.ts'

const GIGABYTE = 1e9
// Up to this size, converting bytes to gigabytes and back is exact.
const MAX_QUOTA_GIGABYTES = 1e6

export const inGigabytes = (bytes: number | null): number | null => bytes && bytes / GIGABYTE

const quota = z
  .number('must be a number, such as 50')
  .min(0, 'must not be negative')
  .max(MAX_QUOTA_GIGABYTES)
  .nullish()
  .transform((gigabytes) => gigabytes && Math.round(gigabytes * GIGABYTE))

export const userFields = userChanges
  .pick({ name: true, email: true, admin: true, disabled: true })
  .extend({ quotaBytes: quota })

export const USER_LABELS = {
  name: { label: 'Name' },
  email: { label: 'Email', widget: 'email' },
  quotaBytes: { label: 'Quota, in GB', hint: 'Leave it empty for no limit.' },
  admin: { label: 'Admin', hint: 'Runs the facility, and can read and delete all data.' },
} as const
