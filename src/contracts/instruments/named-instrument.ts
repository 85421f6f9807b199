import type { Ref } from '../../db/database.ts'
import { parseServiceId, type ServiceId } from '../../ids.ts'
import { deferService, type Service, type ServiceRef } from '../../services/instruments/instruments.ts'
import { existing } from '../../services/retired-ids.ts'
import { pathId } from '../path-ids.ts'
import type { Visit } from '../visit.ts'

export interface ServiceVisit extends Visit {
  readonly service: {
    readonly id: ServiceId
    readonly row: ServiceRef
    /** Whether the caller's user is one of its managers. */
    readonly managed: Ref<boolean>
  }
}

export function nameService(visit: Visit, segment: string): Pick<ServiceVisit, 'service'> {
  const id = pathId(visit, 'service id', parseServiceId(segment))
  return { service: { id, ...deferService(visit.ctx.db, id, visit.identity.claimedUser) } }
}

export const existingService = async ({ service }: ServiceVisit): Promise<Service> =>
  existing('service', await service.row.get())
