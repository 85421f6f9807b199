// The fields for a new password. It is typed twice, since the user cannot see what they type.

import * as z from 'zod'
import { password } from '../../contracts/fields.ts'

export const newPassword = z
  .object({ password, again: z.string() })
  .refine((typed) => typed.password === typed.again, { path: ['again'], error: 'The two passwords differ.' })

export const NEW_PASSWORD = {
  password: {
    label: 'New password',
    widget: 'password',
    autocomplete: 'new-password',
    hint: 'At least 8 characters.',
  },
  again: { label: 'The same again', widget: 'password', autocomplete: 'new-password' },
} as const
