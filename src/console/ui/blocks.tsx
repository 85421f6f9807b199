// The building blocks of pages: cards, lists of facts, tables, and the link to a list's next page.

import type { Child } from 'hono/jsx'
import { useScene } from '../page.tsx'

export const Card = ({
  title,
  actions,
  children,
}: {
  title: string
  actions?: Child
  children: Child
}): Child => (
  <section class="card">
    <div class="heading">
      <h2>{title}</h2>
      {actions && <div class="row">{actions}</div>}
    </div>
    {children}
  </section>
)

/** Says that there is nothing, and what to do next. */
export const Empty = ({ children }: { children: Child }): Child => <div class="empty">{children}</div>

export const Facts = ({ rows }: { rows: readonly (readonly [term: string, value: Child])[] }): Child => (
  <dl class="facts">
    {rows.map(([term, value]) => (
      <>
        <dt>{term}</dt>
        <dd>{value}</dd>
      </>
    ))}
  </dl>
)

export interface Column<Row> {
  readonly heading: string
  readonly cell: (row: Row) => Child
  /** Numbers are aligned on the right. A column of buttons hides its heading. */
  readonly kind?: 'number' | 'buttons'
}

interface TableProps<Row> {
  readonly rows: readonly Row[]
  readonly columns: readonly Column<Row>[]
  readonly empty: Child
}

/** On a phone each row becomes a block, whose first cell is its title. */
export function Table<Row>({ rows, columns, empty }: TableProps<Row>): Child {
  if (rows.length === 0) return <Empty>{empty}</Empty>
  return (
    <div class="table">
      <table>
        <thead>
          <tr>
            {columns.map(({ heading, kind }) => (
              <th scope="col" class={kind}>
                <span>{heading}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr>
              {columns.map(({ heading, kind, cell }) => (
                <td data-label={heading} class={kind}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  )
}

/**
 * Links to the next page. It needs the list's `path`, since after a refused form the request's URL is the
 * form's.
 */
export function More({ path, cursor }: { path: string; cursor: string | undefined }): Child {
  if (cursor === undefined) return null
  const query = new URLSearchParams(useScene().visit.url.search)
  query.set('cursor', cursor)
  return (
    <p class="more">
      <a class="button" rel="next" href={`${path}?${query}`}>
        Next page
      </a>
    </p>
  )
}
