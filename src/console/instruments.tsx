import type { Child } from 'hono/jsx'
import type { Operation } from '../publisher/operation.ts'
import { pageQuery } from '../routes/lists.ts'
import { directoryReaders } from '../routes/services/rules.ts'
import type { Visit } from '../routes/visit.ts'
import { type Access, checkAccess } from '../services/access.ts'
import { listServices, type Service, statusOf } from '../services/directory.ts'
import { FOREVER } from '../time.ts'
import { HOME } from './navigation.ts'
import { view } from './operations.ts'
import { viewerOf } from './page.tsx'
import { Empty, More } from './ui/blocks.tsx'
import { Badge, Time } from './ui/values.tsx'

export function Status({ service }: { service: Service }): Child {
  const status = statusOf(service)
  if (status === 'unknown') return <Badge>No signal yet</Badge>
  return status === 'up' ? <Badge tone="good">Online</Badge> : <Badge tone="bad">Offline</Badge>
}

export function Permission({ access: { allowed, reason, until, from } }: { access: Access }): Child {
  if (allowed) {
    return (
      <p class="may">
        You may use it
        {until !== null && until < FOREVER && (
          <>
            {' '}
            until <Time at={until} />
          </>
        )}
        .
      </p>
    )
  }
  if (reason === 'not_yet')
    return (
      <p class="hint">
        You may use it from <Time at={from} />.
      </p>
    )
  return (
    <p class="hint">
      {reason === 'expired' ? 'Your access has ended.' : 'You have no access yet.'} Ask its manager.
    </p>
  )
}

export const instrumentList: Operation<Visit> = view({
  summary: 'Show the instruments, and which of them you may use',
  allow: directoryReaders,
  open: true,
  query: pageQuery.loose(),
  async page(visit, _actor, query) {
    const { db } = visit.ctx
    const listed = db.defer(listServices(undefined, query))
    const viewer = await viewerOf(visit)
    const { rows, next } = await listed.get()
    const accesses = await Promise.all(
      rows.map(({ id }) => viewer && db.defer(checkAccess(viewer.userId, id))).map((ref) => ref?.get()),
    )
    return {
      title: 'Instruments',
      body: (
        <>
          {rows.length === 0 && <Empty>The facility has no instruments yet.</Empty>}
          <div class="tiles" id="instruments" data-live>
            {rows.map((service, index) => (
              <article class="card">
                <div class="heading">
                  <h2>{service.title ?? service.id}</h2>
                  <Status service={service} />
                </div>
                {service.description && <p class="prose">{service.description}</p>}
                {accesses[index] && <Permission access={accesses[index]} />}
              </article>
            ))}
          </div>
          <More path={HOME} cursor={next} />
        </>
      ),
    }
  },
})
