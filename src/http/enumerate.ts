// Lists the operations of a tree of resources, for the OpenAPI document and for tests that cover every route.

import type { Operation } from './operation.ts'
import { exported, METHODS, type Method, type Resource } from './resource.ts'

export interface Endpoint {
  readonly method: Method
  /** A template, as in `/data/{id}/info`. */
  readonly path: string
  readonly operation: Operation<never>
  /** The resources from the root down to the one that has the operation. */
  readonly lineage: readonly Resource<never>[]
}

/** Every operation of a tree, found without a request. */
export function* enumerate(
  node: Resource<never>,
  path = '',
  above: Endpoint['lineage'] = [],
): Generator<Endpoint> {
  const lineage = [...above, node]
  for (const method of METHODS) {
    const operation = node[method]
    if (operation) yield { method, path: path || '/', operation, lineage }
  }
  for (const name of Object.keys(node.exports ?? {})) {
    const child = exported(node, name)
    if (child) yield* enumerate(child, `${path}/${name}`, lineage)
  }
  if (node.qualifier) yield* enumerate(node.qualifier.outline, `${path};{${node.qualifier.name}}`, lineage)
  const step = node.lookup ?? node.tail
  if (step) yield* enumerate(step.outline, `${path}/{${step.name}}`, lineage)
}
