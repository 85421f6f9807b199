import { operation } from '../../publisher/operation.ts'
import { param, type Resource } from '../../publisher/resource.ts'
import { listServices } from '../../services/directory.ts'
import { applicationId } from '../fields.ts'
import { listOf, listReply, pageQuery } from '../lists.ts'
import type { Visit } from '../visit.ts'
import { nameService } from './named-service.ts'
import { directoryReaders } from './rules.ts'
import { service } from './service.ts'
import { serviceOut, serviceView } from './view.ts'

export const services: Resource<Visit> = {
  lookup: param('service', nameService, service),
  GET: operation({
    summary: 'List the services',
    allow: directoryReaders,
    query: pageQuery.extend({ application: applicationId.optional() }),
    output: listOf(serviceOut),
    load: ({ ctx }, { query }) => ctx.db.defer(listServices(query.application, query)),
    handle: async (visit, { loaded }) => listReply(visit, await loaded.get(), serviceView),
  }),
}
