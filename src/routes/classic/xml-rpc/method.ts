// Declares an XML-RPC method, and validates the positional parameters of a call against a schema.

import type * as z from 'zod'
import type { Visit } from '../../../contracts/visit.ts'
import { validate } from '../../../http/validate.ts'
import { invalid } from '../../../problem.ts'
import type { Value } from './read.ts'
import type { Answer } from './write.ts'

type TypeName = 'array' | 'base64' | 'boolean' | 'string' | 'struct'

export interface Method {
  readonly help: string
  /** Each signature lists the type of the answer, and then the types of the parameters. */
  readonly signatures: TypeName[][]
  readonly call: (visit: Visit, values: Value[]) => Answer | Promise<Answer>
}

interface Declaration<Params> extends Omit<Method, 'call'> {
  /** In the order of the call. The parameters have names so that a fault can say which one is wrong. */
  readonly params: z.ZodType<Params> & { readonly shape: object }
  /** Whether the last parameter is an array of all the remaining values. */
  readonly variadic?: true
  readonly run: (visit: Visit, params: Params) => Answer | Promise<Answer>
}

export function method<Params>(declared: Declaration<Params>): Method {
  const { help, signatures, params, variadic, run } = declared
  const names = Object.keys(params.shape)
  const last = names.length - 1
  return {
    help: `(${names.join(', ')}): ${help}`,
    signatures,
    call(visit, values) {
      const given = variadic ? [...values.slice(0, last), values.slice(last).flat()] : values
      if (given.length > names.length) {
        throw invalid({
          pointer: '',
          detail: `Too many parameters. This method takes (${names.join(', ')}).`,
        })
      }
      const named = Object.fromEntries(names.map((name, index) => [name, given[index] ?? undefined]))
      return run(visit, validate(params, named))
    },
  }
}
