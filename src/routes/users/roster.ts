import * as z from 'zod'
import { bytes } from '../../publisher/body.ts'
import { type Operation, operation } from '../../publisher/operation.ts'
import { importRoster } from '../../services/roster.ts'
import { charsetOf, fileType } from '../content.ts'
import { flag } from '../fields.ts'
import { invitationOut, invitationView } from '../invitations.ts'
import { NO_STORE } from '../replies.ts'
import { adminsInPerson } from '../rules.ts'
import type { Visit } from '../visit.ts'
import { MAX_ROSTER_BYTES, readRoster } from './roster-file.ts'

const enrolledOut = z.object({
  row: z.int(),
  id: z.string(),
  url: z.url(),
  name: z.string().nullable(),
  email: z.string().nullable(),
  groups: z.array(z.string()),
  new: z.boolean(),
  invitation: invitationOut.nullable(),
})

export const rosterImport: Operation<Visit> = operation({
  summary: 'Import a roster, as CSV or JSON: all rows or none',
  allow: adminsInPerson,
  query: z.strictObject({ dry_run: flag }),
  body: bytes('A roster', MAX_ROSTER_BYTES),
  output: z.object({
    dry_run: z.boolean(),
    items: z.array(enrolledOut),
    new_groups: z.array(z.string()),
    warnings: z.array(z.string()),
  }),
  async handle(visit, { actor, query: { dry_run }, body }) {
    const { enrolments, warnings } = readRoster(body, charsetOf(fileType(visit.request)))
    const { users, newGroups } = await importRoster(visit.ctx, actor, enrolments, dry_run)
    const items = users.map(({ row, id, name, email, memberships, isNew, invitation }) => ({
      row,
      id,
      url: `${visit.origin}/users/${id}`,
      name,
      email,
      groups: memberships.map(({ group }) => group),
      new: isNew,
      invitation: invitation ? invitationView(visit, invitation) : null,
    }))
    const status = items.some(({ invitation }) => invitation) ? 201 : 200
    return { status, json: { dry_run, items, new_groups: newGroups, warnings }, headers: NO_STORE }
  },
})
