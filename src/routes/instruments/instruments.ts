import { applicationId } from '../../contracts/fields.ts'
import { nameService } from '../../contracts/instruments/named-instrument.ts'
import { directoryReaders } from '../../contracts/instruments/rules.ts'
import { listOf, listReply, pageQuery } from '../../contracts/lists.ts'
import type { Visit } from '../../contracts/visit.ts'
import { operation } from '../../http/operation.ts'
import { param, type Resource } from '../../http/resource.ts'
import { listServices } from '../../services/instruments/instruments.ts'
import { service } from './instrument.ts'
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
