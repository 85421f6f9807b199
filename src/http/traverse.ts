// Routing: walks down the tree of resources along the request's path, and runs the operation at the end.

import { notFound, Problem, unreadable } from '../problem.ts'
import { conditional } from './conditions.ts'
import type { Arrival } from './operation.ts'
import { exported, METHODS, type Protocol, type Resource } from './resource.ts'

type Guard = () => unknown
type Destination = (passGuards: () => Promise<void>) => Promise<Response>

/** What the walk has collected from the resources on the path so far. */
export class Trail {
  readonly guards: Guard[] = []
  protocol: Protocol | undefined
  explain: ((problem: Problem) => Response | Promise<Response>) | undefined
}

/** Splits first and decodes afterwards, once, so that `%2F` is never a separator. */
function splitPath(path: string): string[] {
  const segments = path.split('/').slice(1)
  if (segments.at(-1) === '') segments.pop()
  try {
    return segments.map(decodeURIComponent)
  } catch {
    throw unreadable('bad_path', 'The path has broken percent-encoding. Write a literal % as %25.')
  }
}

/** Answers a visit from the tree under `root`. */
export async function traverse<V extends Arrival>(
  root: Resource<V>,
  visit: V,
  trail: Trail,
): Promise<Response> {
  const path = splitPath(visit.url.pathname)
  const passGuards = async (): Promise<void> => {
    for (const guard of trail.guards) await guard()
  }
  let destination: Destination
  try {
    destination = walk(root, visit, path, trail)
  } catch (error) {
    // Check access before answering 404, so that a refused caller cannot learn which paths exist.
    await passGuards()
    throw error
  }
  return destination(passGuards)
}

/** Guards are collected on the way down and run later, when every lookup has queued its reads. */
function walk<V extends Arrival>(node: Resource<V>, visit: V, path: string[], trail: Trail): Destination {
  note(node, visit, trail)
  const [name, ...below] = path
  if (name === undefined) return (passGuards) => dispatch(node, visit, trail.protocol, passGuards)

  const child = exported(node, name)
  if (child) return walk(child, visit, below, trail)
  const [stem = '', ...qualification] = name.split(';')
  const qualified = exported(node, stem)
  if (qualified?.qualifier) {
    note(qualified, visit, trail)
    const segments = [qualification.join(';'), ...below]
    return qualified.qualifier.enter(visit, segments, (found, to) => walk(found, to, [], trail))
  }
  if (node.lookup) return node.lookup.enter(visit, [name], (found, to) => walk(found, to, below, trail))
  if (node.tail) return node.tail.enter(visit, path, (found, to) => walk(found, to, [], trail))
  throw nothingHere()
}

function note<V>({ access, explain, protocol }: Resource<V>, visit: V, trail: Trail): void {
  if (access) trail.guards.push(() => access.check(visit))
  if (explain) trail.explain = (problem) => explain(visit, problem)
  trail.protocol = protocol ?? trail.protocol
}

async function dispatch<V extends Arrival>(
  node: Resource<V>,
  visit: V,
  protocol: Protocol | undefined,
  passGuards: () => Promise<void>,
): Promise<Response> {
  const { request } = visit
  const named = protocol && request.method === 'POST' && request.headers.get(protocol.methodHeader)
  const asked = named ? named.toUpperCase() : request.method
  const method = METHODS.find((known) => known === (asked === 'HEAD' ? 'GET' : asked))
  const operation = method && node[method]
  if (operation) {
    const response = await operation.run(visit, passGuards)
    return method === 'GET' ? conditional(request, response) : response
  }

  await passGuards()
  const declared = METHODS.filter((known) => node[known])
  if (declared.length === 0) throw nothingHere()
  const headers = { Allow: [...declared, ...(node.GET ? ['HEAD'] : []), 'OPTIONS'].join(', ') }
  if (asked === 'OPTIONS')
    return new Response(null, { status: 204, headers: { ...headers, ...protocol?.options } })
  throw new Problem(405, 'method_not_allowed', `Use one of ${headers.Allow} here.`, { headers })
}

const nothingHere = (): Problem => notFound('There is nothing at this path. GET / lists the interfaces.')
