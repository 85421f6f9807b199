// The API reference at /docs, which is rendered from the OpenAPI document.

import type { Child } from 'hono/jsx'
import type { OpenAPIObject, OperationObject, SecuritySchemeObject, TagObject } from 'openapi3-ts/oas31'
import { anyone } from '../../contracts/rules.ts'
import type { Visit } from '../../contracts/visit.ts'
import { param, type Resource } from '../../http/resource.ts'
import { notFound } from '../../problem.ts'
import { errorPage } from '../error-page.tsx'
import { view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { Card, Facts } from '../ui/blocks.tsx'
import { type Entry, OperationCard, Route } from './operation.tsx'
import { Members, Text } from './schema.tsx'

const TITLE = 'API reference'

const topicPath = ({ name }: TagObject): string => `/docs/${name.toLowerCase()}`

/** Sorted by path, so that a collection comes before its members. */
const entriesOf = ({ paths = {} }: OpenAPIObject, topic: TagObject): Entry[] =>
  Object.keys(paths)
    .sort()
    .flatMap((path) =>
      Object.entries(paths[path] as Record<string, OperationObject>)
        .filter(([, { tags }]) => tags?.includes(topic.name))
        .map(([method, operation]) => ({ method: method.toUpperCase(), path, operation })),
    )

const Contents = ({ document, topic }: { document: OpenAPIObject; topic: TagObject }): Child => (
  <ul class="routes">
    {entriesOf(document, topic).map((entry) => (
      <li>
        <a href={`${topicPath(topic)}#${entry.operation.operationId}`}>
          <Route {...entry} />
        </a>
        <span class="hint">
          <Text>{entry.operation.summary}</Text>
        </span>
      </li>
    ))}
  </ul>
)

const Topics = ({ document, current }: { document: OpenAPIObject; current?: TagObject }): Child => (
  <nav class="row" aria-label="Topics">
    {document.tags?.map((topic) => (
      <a class="badge topic" href={topicPath(topic)} aria-current={topic === current ? 'page' : undefined}>
        {topic.name}
      </a>
    ))}
  </nav>
)

function overview(document: OpenAPIObject): Page {
  const { info, tags = [], components } = document
  const schemes = Object.entries(components?.securitySchemes as Record<string, SecuritySchemeObject>)
  return {
    title: TITLE,
    lead: `${info.title} ${info.version}, at ${document.servers?.[0]?.url}`,
    actions: (
      <a class="button" href="/openapi.json">
        OpenAPI document
      </a>
    ),
    body: (
      <>
        <Topics document={document} />
        <Card title="Conventions">
          {info.description?.split('\n\n').map((paragraph) => (
            <p>
              <Text>{paragraph}</Text>
            </p>
          ))}
          <Facts rows={schemes.map(([name, { description }]) => [name, description])} />
        </Card>
        {tags.map((topic) => (
          <Card title={topic.name}>
            <p class="hint">{topic.description}</p>
            <Contents document={document} topic={topic} />
          </Card>
        ))}
        <div id="errors">
          <Card title="Errors">
            <Members document={document} schema={{ $ref: '#/components/schemas/Problem' }} />
          </Card>
        </div>
      </>
    ),
  }
}

function topicPage(document: OpenAPIObject, name: string): Page {
  const topic = document.tags?.find((tag) => tag.name.toLowerCase() === name)
  if (!topic) throw notFound('The reference has no such topic. /docs lists them.')
  return {
    title: topic.name,
    lead: topic.description,
    back: [TITLE, '/docs'],
    body: (
      <>
        <Topics document={document} current={topic} />
        <Card title="Operations">
          <Contents document={document} topic={topic} />
        </Card>
        {entriesOf(document, topic).map((entry) => (
          <OperationCard document={document} entry={entry} />
        ))}
      </>
    ),
  }
}

/** The OpenAPI document for people to read: an overview, and a page for each of its tags. */
export const reference = (documentAt: (origin: string) => OpenAPIObject): Resource<Visit> => ({
  unlisted: true,
  explain: errorPage,
  lookup: param('topic', (_visit: Visit, topic: string) => ({ topic }), {
    GET: view({
      summary: 'Read about the operations of one topic',
      allow: anyone,
      open: true,
      page: ({ origin, topic }) => topicPage(documentAt(origin), topic),
    }),
  }),
  GET: view({
    summary: 'Read the reference of the API',
    allow: anyone,
    open: true,
    page: ({ origin }) => overview(documentAt(origin)),
  }),
})
