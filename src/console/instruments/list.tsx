import { isAdmin } from '../../auth/policy.ts'
import type { PageRequest } from '../../db/page.ts'
import type { Operation } from '../../publisher/operation.ts'
import { directoryReaders } from '../../routes/services/rules.ts'
import type { Visit } from '../../routes/visit.ts'
import { checkAccess } from '../../services/access.ts'
import { listServices } from '../../services/directory.ts'
import { findProgress } from '../../services/first-steps.ts'
import { HOME } from '../navigation.ts'
import { view } from '../operations.ts'
import { type Page, viewerOf } from '../page.tsx'
import { FIRST_PAGE, paging } from '../paging.ts'
import { dataPath, instrumentPath, NEW_INSTRUMENT } from '../paths.ts'
import { FirstSteps } from '../staff/first-steps.tsx'
import { Deleted, lastDeleted } from '../staff/retired.tsx'
import { Empty, More } from '../ui/blocks.tsx'
import { Permission, Status } from './status.tsx'

export async function listPage(
  visit: Visit,
  _actor: unknown,
  query: PageRequest = FIRST_PAGE,
): Promise<Page> {
  const { db } = visit.ctx
  const listed = db.defer(listServices(undefined, query))
  const viewer = await viewerOf(visit)
  const { rows, next } = await listed.get()
  const admin = viewer !== undefined && isAdmin(viewer)
  const staff = admin && { progress: db.defer(findProgress()), deleted: db.defer(lastDeleted('service')) }
  const asked = rows.map(({ id }) => viewer && db.defer(checkAccess(viewer.userId, id)))
  const accesses = await Promise.all(asked.map((ref) => ref?.get()))
  return {
    title: 'Instruments',
    actions: admin && (
      <a class="button" href={NEW_INSTRUMENT}>
        Add an instrument
      </a>
    ),
    body: (
      <>
        {staff && <FirstSteps progress={await staff.progress.get()} />}
        {rows.length === 0 && !admin && (
          <Empty>The facility's staff have not added any instruments yet.</Empty>
        )}
        <div class="tiles" id="instruments" data-live>
          {rows.map((service, index) => (
            <article class="card instrument">
              <div class="heading">
                <h2>
                  <a href={instrumentPath(service.id)}>{service.title ?? service.id}</a>
                </h2>
                <Status service={service} />
              </div>
              {service.description && <p class="prose">{service.description}</p>}
              <footer>
                {accesses[index] && <Permission access={accesses[index]} manages={admin} />}
                <a href={dataPath('service', service.id)}>Data from {service.id}</a>
              </footer>
            </article>
          ))}
        </div>
        <More path={HOME} cursor={next} />
        {staff && <Deleted rows={await staff.deleted.get()} pathOf={instrumentPath} />}
      </>
    ),
  }
}

export const instrumentList: Operation<Visit> = view({
  summary: 'Show the instruments, and which of them you may use',
  allow: directoryReaders,
  open: true,
  query: paging,
  page: listPage,
})
