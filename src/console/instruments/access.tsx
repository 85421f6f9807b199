import type { Child } from 'hono/jsx'
import * as z from 'zod'
import type { KnownCaller } from '../../auth/caller.ts'
import { isAdmin } from '../../auth/policy/policy.ts'
import { userId } from '../../contracts/fields.ts'
import { grantIn } from '../../contracts/instruments/fields.ts'
import { type InstrumentVisit, requireInstrument } from '../../contracts/instruments/named-instrument.ts'
import { managers } from '../../contracts/instruments/rules.ts'
import type { PageRequest } from '../../db/page.ts'
import { param, type Resource } from '../../http/resource.ts'
import { type Grant, listGrants, putGrant } from '../../services/instruments/grants.ts'
import { defineForm } from '../forms/define.ts'
import { isNew } from '../forms/edit.tsx'
import { Form } from '../forms/form.tsx'
import { goTo } from '../navigation.ts'
import { action, view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { FIRST_PAGE, paging } from '../paging.ts'
import { Card, More, Table } from '../ui/blocks.tsx'
import { Badge, Time } from '../ui/values.tsx'
import { instrumentPage } from './frame.tsx'
import { accessPath, grant, grantKey, nameGrant, PERIOD, ROLE, termsOf } from './grant.tsx'

const schema = grantIn.safeExtend({ kind: z.enum(['user', 'group']), grantee: userId })
const WHO = {
  kind: { label: 'For', captions: { user: 'One user', group: 'A group' } },
  grantee: { label: 'User or group name' },
}
const form = defineForm(schema, { ...WHO, ...PERIOD, ...ROLE })
const managersForm = defineForm(schema, { ...WHO, ...PERIOD })

function State({ notBefore, notAfter }: Grant): Child {
  if (notAfter !== null && notAfter <= Date.now()) return <Badge>Ended</Badge>
  return notBefore !== null && notBefore > Date.now() ? (
    <Badge tone="warn">Not yet</Badge>
  ) : (
    <Badge tone="good">Active</Badge>
  )
}

async function page(
  visit: InstrumentVisit,
  actor: KnownCaller,
  query: PageRequest = FIRST_PAGE,
): Promise<Page> {
  const instrument = await requireInstrument(visit)
  const { rows, next } = await visit.ctx.db.read(listGrants(instrument.id, query))
  const path = accessPath(visit)
  const who = ({ kind, granteeId, role }: Grant): Child => (
    <>
      {role === 'user' || isAdmin(actor) ? (
        <a href={`${path}/${kind}:${granteeId}`}>{granteeId}</a>
      ) : (
        granteeId
      )}{' '}
      {kind === 'group' && <Badge>Group</Badge>} {role === 'manager' && <Badge>Manager</Badge>}
    </>
  )
  return instrumentPage(instrument, '/access', [
    <Card title="Give access">
      <Form of={isAdmin(actor) ? form : managersForm} to={path} submit="Give access" inline />
      <p class="hint">Without times, access starts now and does not end.</p>
    </Card>,
    <Card title="Who may use it">
      {instrument.open && <p>It is open, so everyone with an account may use it, listed here or not.</p>}
      {rows.length > 0 && <p class="hint">Choose a name to change or end their access.</p>}
      <Table
        rows={rows}
        empty="Nobody has been given access yet."
        columns={[
          { heading: 'Who', cell: who },
          { heading: 'From', cell: (row) => <Time at={row.notBefore} otherwise="" /> },
          { heading: 'Until', cell: (row) => <Time at={row.notAfter} otherwise="No end" /> },
          { heading: 'Now', cell: State },
        ]}
      />
      <More path={path} cursor={next} />
    </Card>,
  ])
}

export const access: Resource<InstrumentVisit> = {
  lookup: param('grantee', nameGrant, grant),
  GET: view({ summary: 'Show who may use an instrument', allow: managers, query: paging, page }),
  POST: action({
    summary: 'Give a user or a group access to an instrument',
    allow: managers,
    form,
    page,
    async act(visit, actor, values) {
      const { kind, grantee } = values
      const listed = isNew('grantee', 'They are listed already. Choose their name below to change the times.')
      await putGrant(visit.ctx, actor, grantKey(visit, kind, grantee), termsOf(values), listed)
      return goTo(visit, accessPath(visit), `${grantee} has been given access.`)
    },
  }),
}
