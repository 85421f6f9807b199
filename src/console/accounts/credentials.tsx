// Builds the pages that list and revoke credentials: sessions, tickets, and the keys of users and
// instruments. Both the holder and the staff use these pages.

import type { Child } from 'hono/jsx'
import { credentialOf, type KnownCaller } from '../../auth/caller.ts'
import type { Credential, Issued } from '../../auth/credentials/credentials.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { PageRequest } from '../../db/page.ts'
import type { Rule } from '../../http/operation.ts'
import { param, type Resource } from '../../http/resource.ts'
import {
  getCredential,
  type Holder,
  listCredentials,
  revoke,
} from '../../services/accounts/sign-in/credentials.ts'
import { Action } from '../forms/form.tsx'
import { goTo, type Notice } from '../navigation.ts'
import { action, noFields, view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { FIRST_PAGE, paging } from '../paging.ts'
import { instrumentPath } from '../paths.ts'
import { Card, type Column, More, Table } from '../ui/blocks.tsx'
import { Badge, Time } from '../ui/values.tsx'
import { deviceOf } from './user-agent.ts'

type Kind = Exclude<Holder['kind'], 'link'>

const name: Column<Credential> = { heading: 'Name', cell: (row) => row.name ?? 'Unnamed' }
const since: Column<Credential> = { heading: 'Since', cell: (row) => <Time at={row.createdAt} /> }
const address: Column<Credential> = { heading: 'Address', cell: (row) => row.address }
const used: Column<Credential> = {
  heading: 'Last used',
  cell: (row) => <Time at={row.lastUsedAt} otherwise="Never" />,
}
const ends: Column<Credential> = {
  heading: 'Ends',
  cell: (row) => <Time at={row.endsAt} otherwise="Never" />,
}
const instrument: Column<Credential> = {
  heading: 'Instrument',
  cell: ({ serviceId }) => serviceId && <a href={instrumentPath(serviceId)}>{serviceId}</a>,
}

const KINDS: Record<Kind, { title: string; empty: string; columns: Column<Credential>[] }> = {
  session: {
    title: 'Sessions',
    empty: 'Not signed in anywhere.',
    columns: [{ heading: 'Device', cell: (row) => deviceOf(row.name) }, address, since, used],
  },
  ticket: {
    title: 'Instrument sign-ins',
    empty: 'Not signed in at any instrument.',
    columns: [instrument, address, since, ends],
  },
  key: {
    title: 'Keys',
    empty: 'No keys. A key lets a script work without the password.',
    columns: [name, { heading: 'Rights', cell: (row) => row.scopes?.join(', ') }, used, ends],
  },
  service_key: {
    title: 'Keys',
    empty: "No keys. The instrument's computer needs one to check users and to show as online.",
    columns: [name, { heading: 'Made by', cell: (row) => row.userId ?? 'An admin' }, used, ends],
  },
}

export const KEY_FIELDS = {
  name: { label: 'Name', hint: 'Where it will be used, so that you know it later.' },
  expires_at: { label: 'Ends', hint: 'Leave it empty for a key that works until it is revoked.' },
}

export const newKeyNotice = ({ token }: Issued): Notice => ({
  text: 'Here is the key. Copy it now: it is not shown again.',
  secret: token,
})

interface Place {
  readonly holder: Holder
  readonly path: string
  /** The page around the list. */
  readonly frame: (list: Child) => Page
}

export function credentialPages<V extends Visit, Actor extends KnownCaller>(
  kind: Kind,
  allow: Rule<V, Actor>,
  locate: (visit: V, actor: Actor) => Place | Promise<Place>,
): { resource: Resource<V>; page: (visit: V, actor: Actor) => Promise<Page> } {
  const { title, empty, columns } = KINDS[kind]
  const noun = kind.replace('_', ' ')

  async function page(visit: V, actor: Actor, query: PageRequest = FIRST_PAGE): Promise<Page> {
    const { holder, path, frame } = await locate(visit, actor)
    const { rows, next } = await visit.ctx.db.read(listCredentials(holder, query))
    const confirm = kind.endsWith('key') ? 'Whatever uses this key stops working at once.' : undefined
    const button = ({ id }: Credential): Child =>
      id === credentialOf(actor) ? (
        <Badge tone="good">This browser</Badge>
      ) : (
        <Action to={`${path}/${id}/revoke`} label="Revoke" look="quiet" confirm={confirm} />
      )
    return frame(
      <Card title={title}>
        <Table
          rows={rows}
          columns={[...columns, { heading: 'Revoke', kind: 'buttons', cell: button }]}
          empty={empty}
        />
        <More path={path} cursor={next} />
      </Card>,
    )
  }

  const revoking: Resource<V & { id: string }> = {
    POST: action<V & { id: string }, Actor, object>({
      summary: `Revoke a ${noun}`,
      allow,
      form: noFields,
      page,
      async act(visit, actor) {
        const { holder, path } = await locate(visit, actor)
        await revoke(visit.ctx, actor, await getCredential(visit.ctx, holder, visit.id))
        return goTo(visit, path, 'It has been revoked.')
      },
    }),
  }

  const resource: Resource<V> = {
    lookup: param<V, { id: string }>('id', (_visit, id) => ({ id }), { exports: { revoke: revoking } }),
    GET: view<V, Actor, PageRequest>({
      summary: `Show the ${noun}s that still work`,
      allow,
      query: paging,
      page,
    }),
  }
  return { resource, page }
}
