import type { Child } from 'hono/jsx'
import type { Caller } from '../../auth/caller.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { Operation } from '../../http/operation.ts'
import { type FieldError, Problem } from '../../problem.ts'
import { findHints } from '../../services/search/hints.ts'
import { search } from '../../services/search/search.ts'
import { listTerms } from '../../services/search/vocabulary.ts'
import { visitors } from '../items/common.tsx'
import { view } from '../operations.ts'
import { SEARCH } from '../paths.ts'
import { render } from '../render.tsx'
import { Help } from './help.tsx'
import { Hints } from './hints.tsx'
import { prepare, type Question, question } from './question.ts'
import { type Found, Results } from './results.tsx'

const TERMS_SHOWN = 30

async function answer(visit: Visit, caller: Caller, asked: Question): Promise<Found | Problem> {
  try {
    const query = prepare(visit, asked)
    const page = await search(visit.ctx, caller, query, { ...asked, count: true })
    const hints = asked.cursor
      ? []
      : await findHints(visit.ctx, caller, query, { q: asked.q, rows: page.rows })
    return { ...page, columns: query.columns, hints }
  } catch (error) {
    if (error instanceof Problem && ['bad_query', 'invalid'].includes(error.code)) return error
    throw error
  }
}

function Fault({ q, problem }: { q: string; problem: Problem }): Child {
  const { position, errors } = problem.members as { position?: number; errors?: FieldError[] }
  const at = (position ?? 1) - 1
  const [culprit = ''] = /^\S*/.exec(q.slice(at)) ?? []
  return (
    <div class="notice bad" role="alert" id="fault">
      {position !== undefined && (
        <pre class="culprit">
          {q.slice(0, at)}
          <mark>{culprit || ' '}</mark>
          {q.slice(at + culprit.length)}
        </pre>
      )}
      <p>{errors?.[0]?.pointer === '/fields' ? `More columns: ${errors[0].detail}` : problem.message}</p>
    </div>
  )
}

/** The form has no box for the order, so it drops one that is refused. */
const isOfSort = (problem: Problem | undefined): boolean =>
  (problem?.members.errors as FieldError[] | undefined)?.[0]?.pointer === '/sort'

function SearchForm({ asked: { q, fields, sort }, problem }: { asked: Question; problem?: Problem }): Child {
  const blame = (code: string): object =>
    problem?.code === code ? { 'aria-invalid': 'true', 'aria-describedby': 'fault' } : {}
  const verbatim = { autocomplete: 'off', autocapitalize: 'none', spellcheck: false } as const
  return (
    <search>
      <form action={SEARCH} class="query">
        <input
          type="search"
          name="q"
          value={q}
          aria-label="Search"
          placeholder="gold beam_voltage>=10kV"
          {...verbatim}
          {...blame('bad_query')}
        />
        <input
          class="columns"
          name="fields"
          value={fields}
          aria-label="More columns, with commas between them"
          placeholder="More columns"
          {...verbatim}
          {...(isOfSort(problem) ? {} : blame('invalid'))}
        />
        {sort && !isOfSort(problem) && <input type="hidden" name="sort" value={sort} />}
        <button type="submit" class="button primary">
          Search
        </button>
      </form>
    </search>
  )
}

export const searchPage: Operation<Visit> = view({
  summary: 'Search the items that you may read',
  allow: visitors,
  open: true,
  query: question,
  async page(visit, caller, asked) {
    const isMember = caller.kind !== 'anonymous'
    const terms = isMember ? visit.ctx.db.defer(listTerms({ limit: TERMS_SHOWN })) : undefined
    const found = await answer(visit, caller, asked)
    const problem = found instanceof Problem ? found : undefined
    const body = (
      <>
        <SearchForm asked={asked} problem={problem} />
        {problem && <Fault q={asked.q} problem={problem} />}
        {!(found instanceof Problem) && <Hints asked={asked} hints={found.hints} />}
        <Help q={asked.q} terms={(await terms?.get())?.rows ?? []} open={problem !== undefined} />
        {!(found instanceof Problem) && <Results asked={asked} found={found} />}
      </>
    )
    const lead = isMember ? undefined : 'These items are public. Sign in to see your own.'
    return render(visit, { title: 'Data', lead, body }, { status: problem?.status })
  },
})
