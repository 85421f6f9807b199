import { instrumentId } from '../../contracts/fields.ts'
import { changesOf, instrumentIn } from '../../contracts/instruments/fields.ts'
import { nameInstrument } from '../../contracts/instruments/named-instrument.ts'
import { admins } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { param, type Resource } from '../../http/resource.ts'
import { putInstrument } from '../../services/instruments/instruments.ts'
import { refuseDeleted, TAKEN } from '../accounts/retired.tsx'
import { defineForm } from '../forms/define.ts'
import { isNew } from '../forms/edit.tsx'
import { Form } from '../forms/form.tsx'
import { goTo, HOME } from '../navigation.ts'
import { action, view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { instrumentPath, NEW_INSTRUMENT } from '../paths.ts'
import { instrument } from './instrument.tsx'
import { instrumentList } from './list.tsx'
import { LABELS } from './settings.tsx'

const { title, application, host, port, open } = LABELS
const form = defineForm(instrumentIn.extend({ id: instrumentId }), {
  title,
  id: { label: 'Short name', placeholder: 'sem-1', hint: 'For searches and scripts. It cannot be changed.' },
  application,
  host,
  port,
  open,
})

const page = (): Page => ({
  title: 'Add an instrument',
  back: ['Instruments', HOME],
  body: (
    <div class="card">
      <Form of={form} to={NEW_INSTRUMENT} submit="Add the instrument" />
    </div>
  ),
})

const adding: Resource<Visit> = {
  GET: view({ summary: 'Show the form for a new instrument', allow: admins, page }),
  POST: action({
    summary: 'Add an instrument',
    allow: admins,
    form,
    page,
    async act(visit, actor, values) {
      const { id, application, host, port } = values
      const { instrument } = nameInstrument(visit, id)
      refuseDeleted(await instrument.row.get())
      const all = { ...changesOf(values), application, host, port }
      await putInstrument(visit.ctx, actor, instrument, all, isNew('id', TAKEN))
      const [section, step] = values.open
        ? ['keys', 'make a key for its computer']
        : ['access', 'say who may use it']
      return goTo(visit, `${instrumentPath(id)}/${section}`, `${id} has been added. Next, ${step}.`)
    },
  }),
}

export const instruments: Resource<Visit> = {
  exports: { _new: adding },
  lookup: param('service', nameInstrument, instrument),
  GET: instrumentList,
}
