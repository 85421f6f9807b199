import type { KnownCaller } from '../../auth/caller.ts'
import { isAdmin } from '../../auth/policy/policy.ts'
import { changesOf, instrumentIn } from '../../contracts/instruments/fields.ts'
import { type InstrumentVisit, requireInstrument } from '../../contracts/instruments/named-instrument.ts'
import { managers } from '../../contracts/instruments/rules.ts'
import { admins } from '../../contracts/rules.ts'
import type { Operation, Rule } from '../../http/operation.ts'
import type { Resource } from '../../http/resource.ts'
import { anyVersion } from '../../services/edits.ts'
import { deleteInstrument, patchInstrument } from '../../services/instruments/instruments.ts'
import { defineForm, type FormDefinition } from '../forms/define.ts'
import { asShown, EditForm, VERSION, version } from '../forms/edit.tsx'
import { Action } from '../forms/form.tsx'
import { goTo, HOME } from '../navigation.ts'
import { action, noFields, view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { instrumentPath } from '../paths.ts'
import { Card } from '../ui/blocks.tsx'
import { instrumentPage } from './frame.tsx'

export const LABELS = {
  title: { label: 'Title', placeholder: 'Scanning electron microscope' },
  application: {
    label: 'Software',
    placeholder: 'scope/2.1',
    hint: "A name, with or without a version. Instruments with the same software share users' preferences.",
  },
  host: { label: 'Host', placeholder: 'sem-1.example.org', hint: "The instrument's computer." },
  port: { label: 'Port' },
  open: { label: 'Everyone with an account may use it' },
}

const details = defineForm(
  instrumentIn.pick({ title: true, description: true, host: true, port: true }).extend({ version }),
  {
    title: LABELS.title,
    description: { label: 'Description', widget: 'paragraphs', hint: 'Where it is, and whom to ask.' },
    host: LABELS.host,
    port: LABELS.port,
    ...VERSION,
  },
)

const policy = defineForm(
  instrumentIn
    .pick({ application: true, open: true, max_ticket_ttl: true, data_access: true })
    .extend({ version }),
  {
    open: LABELS.open,
    application: LABELS.application,
    max_ticket_ttl: { label: 'Longest sign-in, in seconds', hint: '43200 is 12 hours.' },
    data_access: {
      label: 'While a user is signed in, it can read',
      captions: { own: 'Their data from this instrument', all: 'All the data that they can' },
    },
    ...VERSION,
  },
)

async function page(visit: InstrumentVisit, actor: KnownCaller): Promise<Page> {
  const instrument = await requireInstrument(visit)
  const path = instrumentPath(instrument.id)
  const on = `${path}/settings`
  const values = {
    ...instrument,
    max_ticket_ttl: instrument.maxTicketTtl,
    data_access: instrument.dataAccess,
  }
  return instrumentPage(
    instrument,
    '/settings',
    <div class="split">
      <Card title="Details">
        <EditForm of={details} to={on} on={on} values={values} submit="Save the details" />
      </Card>
      {isAdmin(actor) && (
        <div class="stack">
          <Card title="Rules">
            <EditForm of={policy} to={`${path}/rules`} on={on} values={values} submit="Save the rules" />
          </Card>
          <Card title="Delete">
            <p class="hint">Its data is kept.</p>
            <Action
              to={`${path}/delete`}
              label="Delete the instrument"
              confirm="Everyone's access to it ends, and so do its keys."
            />
          </Card>
        </div>
      )}
    </div>,
  )
}

const saving = <Values extends Parameters<typeof changesOf>[0] & { version: string }>(
  summary: string,
  allow: Rule<InstrumentVisit, KnownCaller>,
  form: FormDefinition<Values>,
): Operation<InstrumentVisit> =>
  action({
    summary,
    allow,
    form,
    page,
    async act(visit, actor, values) {
      const edit = { changes: changesOf(values), precondition: asShown(values.version) }
      await patchInstrument(visit.ctx, actor, visit.instrument.row, edit)
      return goTo(visit, `${instrumentPath(visit.instrument.id)}/settings`, 'Saved.')
    },
  })

export const settings: Resource<InstrumentVisit> = {
  GET: view({ summary: "Show an instrument's settings", allow: managers, page }),
  POST: saving("Change an instrument's details", managers, details),
}

export const rules: Resource<InstrumentVisit> = {
  POST: saving("Change an instrument's rules", admins, policy),
}

export const deleting: Resource<InstrumentVisit> = {
  POST: action({
    summary: 'Delete an instrument, and keep its data',
    allow: admins,
    form: noFields,
    page,
    async act(visit, actor) {
      await deleteInstrument(visit.ctx, actor, visit.instrument.row, anyVersion)
      return goTo(visit, HOME, `${visit.instrument.id} has been deleted. Its data is kept.`)
    },
  }),
}
