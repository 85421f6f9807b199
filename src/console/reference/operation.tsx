// Shows one operation of the OpenAPI document in the API reference.

import type { Child } from 'hono/jsx'
import type {
  ContentObject,
  OpenAPIObject,
  OperationObject,
  ParameterObject,
  RequestBodyObject,
  ResponseObject,
} from 'openapi3-ts/oas31'
import { ANY_TYPE } from '../../http/wire.ts'
import { Member, Members, Text, typeOf } from './schema.tsx'

export interface Entry {
  readonly method: string
  readonly path: string
  readonly operation: OperationObject
}

const TONES: Record<string, string> = { POST: 'good', PUT: 'warn', PATCH: 'warn', DELETE: 'bad' }

export const Route = ({ method, path }: Entry): Child => (
  <span class="route">
    <span class={`badge ${TONES[method] ?? ''}`}>{method}</span>
    <code>
      {path.split(/(?=\/)/).map((segment) => (
        <>
          {segment}
          <wbr />
        </>
      ))}
    </code>
  </span>
)

interface BodiesProps {
  readonly document: OpenAPIObject
  readonly content: ContentObject | undefined
  readonly open?: boolean
}

const Bodies = ({ document, content = {}, open }: BodiesProps): Child => (
  <>
    {Object.entries(content).map(([type, { schema = {} }]) => {
      const members = Members({ document, schema })
      const label = (
        <>
          {type === ANY_TYPE ? 'Any media type' : <code>{type}</code>}{' '}
          <span class="hint">{typeOf(schema)}</span>
        </>
      )
      if (!members) return <p>{label}</p>
      return (
        <details open={open}>
          <summary>{label}</summary>
          {members}
        </details>
      )
    })}
  </>
)

/** An operation's successful responses mostly differ only in their status, so they are shown as one. */
function Answer({ document, operation }: { document: OpenAPIObject; operation: OperationObject }): Child {
  const responses = Object.entries<ResponseObject>(operation.responses ?? {})
  const successes = responses.filter(([status]) => status < '400')
  const failures = responses.map(([status]) => status).filter((status) => status >= '400')
  const headers = new Map(successes.flatMap(([, { headers = {} }]) => Object.entries(headers)))
  return (
    <>
      <h3>Answer: {successes.map(([status, { description }]) => `${status} ${description}`).join(', ')}</h3>
      <Bodies document={document} content={successes[0]?.[1].content} />
      {headers.size > 0 && (
        <ul class="members">
          {[...headers].map(([name, { description }]) => (
            <Member
              document={document}
              name={name}
              schema={{ type: 'string' }}
              notes={['header']}
              description={description}
            />
          ))}
        </ul>
      )}
      <p class="hint">
        <a href="/docs#errors">Errors</a>: {failures.join(', ').replace(', default', ' and others')}
      </p>
    </>
  )
}

export function OperationCard({ document, entry }: { document: OpenAPIObject; entry: Entry }): Child {
  const { operation } = entry
  const parameters = (operation.parameters ?? []) as ParameterObject[]
  const body = operation.requestBody as RequestBodyObject | undefined
  const schemes = operation.security?.map((choice) => Object.keys(choice)[0] ?? 'none')
  return (
    <section class="card operation" id={operation.operationId}>
      <h2>
        <Text>{operation.summary}</Text>
      </h2>
      <Route {...entry} />
      <p class="hint">
        <Text>{operation.description}</Text> Authentication: {schemes?.join(' or ')}.
      </p>
      {parameters.length > 0 && (
        <>
          <h3>Parameters</h3>
          <ul class="members">
            {parameters.map(({ name, in: place, required, description, schema = {} }) => (
              <Member
                document={document}
                name={name}
                schema={schema}
                notes={[place, !required && 'optional']}
                description={description}
              />
            ))}
          </ul>
        </>
      )}
      {body && <h3>{body.required ? 'Body' : 'Body, optional'}</h3>}
      <Bodies document={document} content={body?.content} open />
      <Answer document={document} operation={operation} />
    </section>
  )
}
