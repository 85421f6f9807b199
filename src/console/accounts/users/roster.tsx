// Imports a roster in two steps: the first form shows what would change, and the second confirms it.

import * as z from 'zod'
import type { KnownCaller } from '../../../auth/caller.ts'
import { readRoster, warningsAbout } from '../../../contracts/accounts/roster-file.ts'
import { adminsInPerson } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import type { Resource } from '../../../http/resource.ts'
import { invalid, Problem } from '../../../problem.ts'
import { importRoster } from '../../../services/accounts/roster.ts'
import type { RosterError } from '../../../services/accounts/roster-rows.ts'
import { defineForm } from '../../forms/define.ts'
import { Form } from '../../forms/form.tsx'
import { action, view } from '../../operations.ts'
import type { Page } from '../../page.tsx'
import { ROSTER, USERS } from '../../paths.ts'
import { render } from '../../render.tsx'
import { Card } from '../../ui/blocks.tsx'
import { counted } from '../../ui/values.tsx'
import { importedPage, Mistakes, Plan } from './roster-results.tsx'

// The confirmation form sends the file again as base64, which must fit in a form's 2 MiB.
const MAX_BYTES = 1_500_000
const EXAMPLE = 'username,name,groups,until\nada,Ada,sem-course,2027-06-30'

const source = defineForm(
  z.object({ file: z.instanceof(Uint8Array).optional(), pasted: z.string().optional() }),
  {
    file: { label: 'An Excel workbook (.xlsx) or a CSV file', widget: 'file' },
    pasted: { label: 'Or cells pasted from a spreadsheet', widget: 'verbatim' },
  },
)

const checked = defineForm(z.object({ roster: z.base64url() }), {
  roster: { label: 'Roster', widget: 'hidden' },
})

const page = (
  _visit?: Visit,
  _actor?: KnownCaller,
  refused?: { errors: RosterError[]; pasted: string | undefined },
): Page => ({
  title: 'Import a roster',
  lead: 'You see what would happen before anything does.',
  back: ['Users', USERS],
  body: (
    <>
      {refused && <Mistakes errors={refused.errors} />}
      <div class="split">
        <div class="card">
          <Form of={source} to={ROSTER} values={{ pasted: refused?.pasted }} submit="Check the roster" />
        </div>
        <Card title="What it looks like">
          <pre>{EXAMPLE}</pre>
          <p class="hint">
            Only the user name is needed; there may also be an email column. Groups are made if they are new,
            and "until" ends the membership after that day. People who have an account already just join the
            groups.
          </p>
        </Card>
      </div>
    </>
  ),
})

/** Answers with a page instead of a redirect, because neither the file nor the links are stored. */
async function enrol(
  visit: Visit,
  actor: KnownCaller,
  bytes: Uint8Array,
  dryRun: boolean,
  pasted?: string,
): Promise<Response> {
  try {
    const { enrolments, warnings } = await readRoster(bytes, visit.ctx.config.TIME_ZONE)
    const imported = await importRoster(visit.ctx, actor, enrolments, dryRun)
    if (!dryRun) return render(visit, await importedPage(visit, imported))
    const values = { roster: Buffer.from(bytes).toString('base64url') }
    return render(visit, {
      title: 'Check the roster',
      lead: 'Nothing has been changed yet.',
      back: ['Choose another', ROSTER],
      body: (
        <Plan imported={imported} warnings={[...warnings, ...warningsAbout(imported.users)]}>
          <Form
            of={checked}
            to={`${ROSTER}/confirm`}
            values={values}
            submit={`Import ${counted(imported.users.length, 'user')}`}
          />
        </Plan>
      ),
    })
  } catch (error) {
    if (!(error instanceof Problem) || error.code !== 'invalid') throw error
    return render(visit, page(visit, actor, { errors: error.members.errors as RosterError[], pasted }), {
      status: 422,
    })
  }
}

const confirm: Resource<Visit> = {
  POST: action({
    summary: 'Import a roster that has been checked',
    allow: adminsInPerson,
    form: checked,
    page,
    act: (visit, actor, { roster }) => enrol(visit, actor, Buffer.from(roster, 'base64url'), false),
  }),
}

export const roster: Resource<Visit> = {
  exports: { confirm },
  GET: view({ summary: 'Show the form for a roster', allow: adminsInPerson, page: () => page() }),
  POST: action({
    summary: 'Check a roster, and change nothing',
    allow: adminsInPerson,
    form: source,
    page,
    act(visit, actor, { file, pasted = '' }) {
      if ((file === undefined) === (pasted.trim() === '')) {
        throw invalid({ pointer: '/file', detail: 'Choose a file or paste the cells, one of the two.' })
      }
      const bytes = file ?? Buffer.from(pasted)
      if (bytes.length > MAX_BYTES)
        throw invalid({ pointer: '/file', detail: 'The roster is over 1.5 MB. Split it.' })
      return enrol(visit, actor, bytes, true, pasted)
    },
  }),
}
