import type { Child } from 'hono/jsx'
import type { Hint } from '../../query/hints/draft.ts'
import { withQuery } from '../navigation.ts'
import { SEARCH } from '../paths.ts'
import type { Question } from './question.ts'

export function Hints({ asked, hints }: { asked: Question; hints: readonly Hint[] }): Child {
  if (hints.length === 0) return null
  const { fields, sort, limit } = asked
  // All the hints that have a better query have the same one.
  const q = hints.find(({ query }) => query !== null)?.query
  return (
    <div class="notice warn" role="status" id="hints">
      {hints.map(({ detail }) => (
        <p>{detail}</p>
      ))}
      {typeof q === 'string' && (
        <p>
          Search for{' '}
          <a href={withQuery(SEARCH, { q, fields, sort, limit })} rel="nofollow">
            {q ? <code>{q}</code> : 'everything'}
          </a>{' '}
          instead.
        </p>
      )}
    </div>
  )
}
