import { applicationId } from '../../contracts/fields.ts'
import { nameInstrument } from '../../contracts/instruments/named-instrument.ts'
import { directoryReaders } from '../../contracts/instruments/rules.ts'
import { listOut, listReply, pageQuery } from '../../contracts/lists.ts'
import type { Visit } from '../../contracts/visit.ts'
import { operation } from '../../http/operation.ts'
import { param, type Resource } from '../../http/resource.ts'
import { listInstruments } from '../../services/instruments/instruments.ts'
import { TAGS } from '../tags.ts'
import { instrument } from './instrument.ts'
import { instrumentOut, instrumentView } from './view.ts'

export const instruments: Resource<Visit> = {
  tag: TAGS.directory,
  lookup: param('service', nameInstrument, instrument),
  GET: operation({
    summary: 'List the services',
    allow: directoryReaders,
    query: pageQuery.extend({ application: applicationId.optional() }),
    output: listOut(instrumentOut),
    load: ({ ctx }, { query }) => ctx.db.defer(listInstruments(query.application, query)),
    handle: async (visit, { loaded }) => listReply(visit, await loaded.get(), instrumentView),
  }),
}
