import * as z from 'zod'
import { mayManage } from '../../auth/policy/policy.ts'
import { keyFields } from '../../contracts/accounts/fields.ts'
import { type InstrumentVisit, requireInstrument } from '../../contracts/instruments/named-instrument.ts'
import { directoryReaders, managers, managersInPerson } from '../../contracts/instruments/rules.ts'
import { admins } from '../../contracts/rules.ts'
import type { Resource } from '../../http/resource.ts'
import { createInstrumentKey } from '../../services/accounts/sign-in/credentials.ts'
import { checkAccess } from '../../services/instruments/access.ts'
import { restoreRetired } from '../../services/retired-ids.ts'
import { credentialPages, KEY_FIELDS, newKeyNotice } from '../accounts/credentials.tsx'
import { auditLog } from '../admin/audit.tsx'
import { defineForm } from '../forms/define.ts'
import { Form } from '../forms/form.tsx'
import { goTo } from '../navigation.ts'
import { action, noFields, view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { instrumentPath } from '../paths.ts'
import { viewerOf } from '../render.tsx'
import { Card, Facts } from '../ui/blocks.tsx'
import { Time } from '../ui/values.tsx'
import { access } from './access.tsx'
import { instrumentPage } from './frame.tsx'
import { listPage } from './list.tsx'
import { deleting, rules, settings } from './settings.tsx'
import { Permission, Status } from './status.tsx'

async function about(visit: InstrumentVisit): Promise<Page> {
  const viewer = await viewerOf(visit)
  const instrument = await requireInstrument(visit)
  const manages = viewer !== undefined && mayManage(viewer, await visit.instrument.managed.get())
  const own = viewer && (await visit.ctx.db.read(checkAccess(viewer.userId, instrument.id)))
  return instrumentPage(
    instrument,
    manages ? '' : undefined,
    <div class="card" id="instrument" data-live>
      <div class="row">
        <Status instrument={instrument} />
        {own && <Permission access={own} manages={manages} />}
      </div>
      {instrument.description && <p class="prose">{instrument.description}</p>}
      <Facts
        rows={[
          ['Short name', instrument.id],
          ['Software', instrument.application],
          ['Address', `${instrument.host}, port ${instrument.port}`],
          ['Open to', instrument.open ? 'Everyone with an account' : 'Those who are given access'],
          ['Last signal', <Time at={instrument.lastSeenAt} otherwise="None yet" />],
        ]}
      />
    </div>,
  )
}

const keyForm = defineForm(z.object(keyFields), KEY_FIELDS)

const keyList = credentialPages('service_key', managersInPerson, async (visit: InstrumentVisit) => {
  const instrument = await requireInstrument(visit)
  const path = `${instrumentPath(instrument.id)}/keys`
  const adding = (
    <Card title="New key">
      <p class="hint">A key that a manager makes ends when they stop being one.</p>
      <Form of={keyForm} to={path} submit="Make a key" />
    </Card>
  )
  return {
    holder: { kind: 'service_key', service: instrument.id },
    path,
    frame: (list) => instrumentPage(instrument, '/keys', [list, adding]),
  }
})

const keys: Resource<InstrumentVisit> = {
  ...keyList.resource,
  POST: action({
    summary: 'Make a key for an instrument',
    allow: managersInPerson,
    form: keyForm,
    page: keyList.page,
    async act(visit, actor, { name, expires_at: expiresAt }) {
      const { id } = visit.instrument
      const key = await createInstrumentKey(visit.ctx, actor, id, { name, expiresAt })
      return goTo(visit, `${instrumentPath(id)}/keys`, newKeyNotice(key))
    },
  }),
}

const audit: Resource<InstrumentVisit> = {
  GET: view({
    summary: "Show an instrument's audit entries",
    allow: managers,
    async page(visit) {
      const instrument = await requireInstrument(visit)
      const path = `${instrumentPath(instrument.id)}/audit`
      return instrumentPage(instrument, '/audit', await auditLog(visit, path, instrument.id))
    },
  }),
}

const restore: Resource<InstrumentVisit> = {
  POST: action({
    summary: 'Bring back a deleted instrument',
    allow: admins,
    form: noFields,
    page: listPage,
    async act(visit, actor) {
      const { id } = await restoreRetired(visit.ctx, actor, 'service', visit.instrument.row)
      return goTo(visit, instrumentPath(id), `${id} is back. Give access and make a key again.`)
    },
  }),
}

export const instrument: Resource<InstrumentVisit> = {
  exports: { access, audit, delete: deleting, keys, restore, rules, settings },
  GET: view({ summary: 'Show an instrument', allow: directoryReaders, open: true, page: about }),
}
