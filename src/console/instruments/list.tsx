import { isAdmin } from '../../auth/policy/policy.ts'
import { directoryReaders } from '../../contracts/instruments/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { PageRequest } from '../../db/page.ts'
import type { Operation } from '../../http/operation.ts'
import { findProgress } from '../../services/admin/first-steps.ts'
import { checkAccess } from '../../services/instruments/access.ts'
import { listInstruments } from '../../services/instruments/instruments.ts'
import { Deleted, lastDeleted } from '../accounts/retired.tsx'
import { FirstSteps } from '../admin/first-steps.tsx'
import { HOME } from '../navigation.ts'
import { view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { FIRST_PAGE, paging } from '../paging.ts'
import { dataPath, instrumentPath, NEW_INSTRUMENT } from '../paths.ts'
import { viewerOf } from '../render.tsx'
import { Empty, More } from '../ui/blocks.tsx'
import { Permission, Status } from './status.tsx'

export async function listPage(
  visit: Visit,
  _actor: unknown,
  query: PageRequest = FIRST_PAGE,
): Promise<Page> {
  const { db } = visit.ctx
  const listed = db.defer(listInstruments(undefined, query))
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
          {rows.map((instrument, index) => (
            <article class="card instrument">
              <div class="heading">
                <h2>
                  <a href={instrumentPath(instrument.id)}>{instrument.title ?? instrument.id}</a>
                </h2>
                <Status instrument={instrument} />
              </div>
              {instrument.description && <p class="prose">{instrument.description}</p>}
              <footer>
                {accesses[index] && <Permission access={accesses[index]} manages={admin} />}
                <a href={dataPath('service', instrument.id)}>Data from {instrument.id}</a>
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
