import { notFound, Problem, unreadable } from '../problem.ts'
import { conditional } from './conditions.ts'
import { type Arrival, exported, METHODS, type Resource } from './resource.ts'

type Guard = () => unknown
type Destination = (passGuards: () => Promise<void>) => Promise<Response>

/** Splits first and decodes afterwards, once, so that `%2F` is never a separator. */
export function splitPath(path: string): string[] {
  const segments = path.split('/').slice(1)
  if (segments.at(-1) === '') segments.pop()
  try {
    return segments.map(decodeURIComponent)
  } catch {
    throw unreadable('bad_path', 'The path has broken percent-encoding. Write a literal % as %25.')
  }
}

/** Answers a visit from the tree under `root`. */
export async function traverse<V extends Arrival>(root: Resource<V>, visit: V): Promise<Response> {
  const path = splitPath(visit.url.pathname)
  const guards: Guard[] = []
  const passGuards = async (): Promise<void> => {
    for (const guard of guards) await guard()
  }
  let destination: Destination
  try {
    destination = walk(root, visit, path, guards)
  } catch (error) {
    // What a guarded subtree lacks is as private as what it holds.
    await passGuards()
    throw error
  }
  return destination(passGuards)
}

/** Guards are collected on the way down and run later, when every lookup has queued its reads. */
function walk<V extends Arrival>(node: Resource<V>, visit: V, path: string[], guards: Guard[]): Destination {
  const { access } = node
  if (access) guards.push(() => access.check(visit))

  const [name, ...below] = path
  if (name === undefined) return (passGuards) => dispatch(node, visit, passGuards)

  const child = exported(node, name)
  if (child) return walk(child, visit, below, guards)
  if (node.lookup) return node.lookup.enter(visit, [name], (found, to) => walk(found, to, below, guards))
  if (node.tail) return node.tail.enter(visit, path, (found, to) => walk(found, to, [], guards))
  throw nothingHere()
}

async function dispatch<V extends Arrival>(
  node: Resource<V>,
  visit: V,
  passGuards: () => Promise<void>,
): Promise<Response> {
  const { request } = visit
  const method = METHODS.find((known) => known === (request.method === 'HEAD' ? 'GET' : request.method))
  const operation = method && node[method]
  if (operation) {
    const response = await operation.run(visit, passGuards)
    return method === 'GET' ? conditional(request, response) : response
  }

  await passGuards()
  const declared = METHODS.filter((known) => node[known])
  if (declared.length === 0) throw nothingHere()
  const headers = { Allow: [...declared, ...(node.GET ? ['HEAD'] : []), 'OPTIONS'].join(', ') }
  if (request.method === 'OPTIONS') return new Response(null, { status: 204, headers })
  throw new Problem(405, 'method_not_allowed', `Use one of ${headers.Allow} here.`, { headers })
}

const nothingHere = (): Problem => notFound('There is nothing at this path. GET / lists the interfaces.')
