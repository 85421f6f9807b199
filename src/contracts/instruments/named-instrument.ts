// Looks up the instrument that a path names.

import type { Ref } from '../../db/database.ts'
import { type InstrumentId, parseInstrumentId } from '../../ids.ts'
import {
  deferInstrument,
  type Instrument,
  type InstrumentRef,
} from '../../services/instruments/instruments.ts'
import { requireExisting } from '../../services/retired-ids.ts'
import { pathId } from '../path-ids.ts'
import type { Visit } from '../visit.ts'

export interface InstrumentVisit extends Visit {
  readonly instrument: {
    readonly id: InstrumentId
    readonly row: InstrumentRef
    /** Whether the caller's user is one of its managers. */
    readonly managed: Ref<boolean>
  }
}

export function nameInstrument(visit: Visit, segment: string): Pick<InstrumentVisit, 'instrument'> {
  const id = pathId(visit, 'service id', parseInstrumentId(segment))
  return { instrument: { id, ...deferInstrument(visit.ctx.db, id, visit.auth.presentedUser) } }
}

export const requireInstrument = async ({ instrument }: InstrumentVisit): Promise<Instrument> =>
  requireExisting('service', await instrument.row.get())
