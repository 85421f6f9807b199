import * as z from 'zod'
import { invitationOut, invitationView } from '../../../contracts/accounts/invitations.ts'
import { rosterEntryIn } from '../../../contracts/accounts/roster-entry.ts'
import { MAX_ROSTER_BYTES, readRoster, warningsAbout } from '../../../contracts/accounts/roster-file.ts'
import { charsetOf, fileType } from '../../../contracts/content.ts'
import { flag, timeOut } from '../../../contracts/fields.ts'
import { NO_STORE } from '../../../contracts/replies.ts'
import { adminsInPerson } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { bytes } from '../../../http/bodies/body.ts'
import { type Operation, operation } from '../../../http/operation.ts'
import { importRoster } from '../../../services/accounts/roster.ts'
import { toRfc3339 } from '../../../time.ts'

const WORKBOOK_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet'

const enrolledOut = z
  .object({
    row: z.int(),
    id: z.string(),
    url: z.url(),
    name: z.string().nullable(),
    email: z.string().nullable(),
    quota_bytes: z.int().nullable(),
    groups: z.array(z.string()),
    /** When each membership ends, by group. A membership without an end is left out. */
    not_after: z.record(z.string(), timeOut),
    new: z.boolean(),
    invitation: invitationOut.nullable(),
  })
  .meta({ id: 'EnrolledUser' })

export const rosterImport: Operation<Visit> = operation({
  summary: 'Import a roster, as an Excel workbook, CSV or JSON: all rows or none',
  status: [200, 201],
  accepts: {
    required: true,
    content: { 'text/csv': null, [WORKBOOK_TYPE]: null, 'application/json': z.array(rosterEntryIn('UTC')) },
  },
  allow: adminsInPerson,
  query: z.strictObject({ dry_run: flag.describe('Check the roster, and change nothing.') }),
  body: bytes('A roster', MAX_ROSTER_BYTES),
  output: z.object({
    dry_run: z.boolean(),
    items: z.array(enrolledOut),
    new_groups: z.array(z.string()),
    warnings: z.array(z.string()),
  }),
  async handle(visit, { actor, query: { dry_run }, body }) {
    const { enrolments, warnings } = await readRoster(
      body,
      visit.ctx.config.TIME_ZONE,
      charsetOf(fileType(visit.request)),
    )
    const { users, newGroups } = await importRoster(visit.ctx, actor, enrolments, dry_run)
    const items = users.map(({ row, id, name, email, quotaBytes, memberships, isNew, invitation }) => ({
      row,
      id,
      url: `${visit.origin}/users/${id}`,
      name,
      email,
      quota_bytes: quotaBytes,
      groups: memberships.map(({ group }) => group),
      not_after: Object.fromEntries(
        memberships.flatMap(({ group, notAfter }) =>
          notAfter === null ? [] : [[group, toRfc3339(notAfter)]],
        ),
      ),
      new: isNew,
      invitation: invitation ? invitationView(visit, invitation) : null,
    }))
    warnings.push(...warningsAbout(users))
    const status = items.some(({ invitation }) => invitation) ? 201 : 200
    return { status, json: { dry_run, items, new_groups: newGroups, warnings }, headers: NO_STORE }
  },
})
