// The access rule and the small components that the item pages and the search pages share.

import type { Child } from 'hono/jsx'
import { ANONYMOUS, type Caller } from '../../auth/caller.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { Rule } from '../../http/operation.ts'
import { withQuery } from '../navigation.ts'
import { SEARCH } from '../paths.ts'
import { viewerOf } from '../render.tsx'

export const visitors: Rule<Visit, Caller> = {
  who: 'anyone; without a session, for public items',
  check: async (visit) => (await viewerOf(visit)) ?? ANONYMOUS,
}

export const SearchLink = ({ q, children }: { q: string; children: Child }): Child => (
  <a href={withQuery(SEARCH, { q })} rel="nofollow">
    {children}
  </a>
)

export function shortened(text: string, maxChars: number): string {
  return text.length > maxChars ? `${text.slice(0, maxChars).toWellFormed()}…` : text
}

/** Narrows a list on the page. */
export const Filter = ({ to, label, value }: { to: string; label: string; value: string }): Child => (
  <search>
    <form action={to} class="query">
      <input type="search" name="find" value={value} aria-label={label} placeholder={label} />
      <button type="submit" class="button">
        Filter
      </button>
    </form>
  </search>
)
