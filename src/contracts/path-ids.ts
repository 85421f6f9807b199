import { ID_RULE } from '../ids.ts'
import { invalid, notFound } from '../problem.ts'
import type { Visit } from './visit.ts'

/** Requires a well-formed id in the path. A malformed id gets 404, or 422 if a PUT is trying to create it. */
export function pathId<Id>({ request }: Visit, kind: string, id: Id | undefined, rule = ID_RULE): Id {
  if (id !== undefined) return id
  const detail = `The ${kind} in the path is not valid. ${rule}`
  throw request.method === 'PUT' ? invalid({ pointer: '', detail }) : notFound(detail)
}
