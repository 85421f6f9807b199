import type { Child } from 'hono/jsx'
import type { Access } from '../../services/instruments/access.ts'
import { type Instrument, statusOf } from '../../services/instruments/instruments.ts'
import { FOREVER } from '../../time.ts'
import { Badge, Time } from '../ui/values.tsx'

export function Status({ instrument }: { instrument: Instrument }): Child {
  const status = statusOf(instrument)
  if (status === 'unknown') return <Badge>No signal yet</Badge>
  return status === 'up' ? <Badge tone="good">Online</Badge> : <Badge tone="bad">Offline</Badge>
}

export function Permission({ access, manages }: { access: Access; manages: boolean }): Child {
  const { allowed, reason, until, from } = access
  if (allowed && (until === null || until >= FOREVER)) return <p class="may">You may use it.</p>
  if (allowed)
    return (
      <p class="may">
        You may use it until <Time at={until} />.
      </p>
    )
  if (reason === 'not_yet')
    return (
      <p class="hint">
        You may use it from <Time at={from} />.
      </p>
    )
  const state = reason === 'expired' ? 'Your access has ended.' : 'You have no access yet.'
  return (
    <p class="hint">
      {state} {manages ? 'You can give it to yourself.' : 'Ask its manager.'}
    </p>
  )
}
