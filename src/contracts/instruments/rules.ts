import { isKeyOf, isPerson, mayManage, mayReadDirectory } from '../../auth/policy/policy.ts'
import type { Rule } from '../../http/operation.ts'
import { OPTIONAL_CREDENTIAL } from '../../http/wire.ts'
import { rule } from '../rules.ts'
import type { Visit } from '../visit.ts'
import type { InstrumentVisit } from './named-instrument.ts'

const members = rule('a password, session or key', mayReadDirectory)

export const directoryReaders: Rule<Visit, unknown> = {
  who: 'anyone, unless the directory is private',
  schemes: OPTIONAL_CREDENTIAL,
  check: (visit) => visit.ctx.config.PUBLIC_DIRECTORY || members.check(visit),
}

export const managers = rule(
  "the service's manager or an admin",
  async (caller, { instrument }: InstrumentVisit) => mayManage(caller, await instrument.managed.get()),
)

export const managersInPerson = rule(
  "the password or session of the service's manager or an admin",
  async (caller, { instrument }: InstrumentVisit) =>
    isPerson(caller) && mayManage(caller, await instrument.managed.get()),
)

export const itsKey = rule("the service's key", (caller, { instrument }: InstrumentVisit) =>
  isKeyOf(caller, instrument.id),
)
