import { ID_RULE } from '../ids.ts'
import { invalid, notFound } from '../problem.ts'
import type { Visit } from './visit.ts'

/** An id from the path. One that nothing can have is not found, unless the client means to create it. */
export function pathId<Id>({ request }: Visit, kind: string, id: Id | undefined, rule = ID_RULE): Id {
  if (id !== undefined) return id
  const detail = `The ${kind} in the path is not valid. ${rule}`
  throw request.method === 'PUT' ? invalid({ pointer: '', detail }) : notFound(detail)
}
