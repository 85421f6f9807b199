import * as z from 'zod'
import { admins } from '../../contracts/rules.ts'
import { nameTerm, parseTerm, TERM_RULE } from '../../contracts/search/terms.ts'
import type { Visit } from '../../contracts/visit.ts'
import type { PageRequest } from '../../db/page.ts'
import { param, type Resource } from '../../http/resource.ts'
import { notFound } from '../../problem.ts'
import type { TermKey } from '../../query/terms/term-key.ts'
import { anyVersion } from '../../services/edits.ts'
import { deleteTerm, listTerms, putTerm } from '../../services/search/vocabulary.ts'
import { defineForm } from '../forms/define.ts'
import { asShown, EditForm, isNew, VERSION, version } from '../forms/edit.tsx'
import { Action, Form } from '../forms/form.tsx'
import { goTo, withQuery } from '../navigation.ts'
import { action, noFields, view } from '../operations.ts'
import type { Page } from '../page.tsx'
import { FIRST_PAGE, paging } from '../paging.ts'
import { SEARCH, VOCABULARY } from '../paths.ts'
import { Card, More, Table } from '../ui/blocks.tsx'
import { keyLines, toLines } from './term-lines.ts'

type TermVisit = Visit & ReturnType<typeof nameTerm>

const termPath = (term: string): string => `${VOCABULARY}/${encodeURIComponent(term)}`

const KEYS = {
  label: 'Field names',
  widget: 'paragraphs',
  hint: 'One a line, as the vendors write them. Where a file gives no unit, add it: CM_ACCEL_VOLT = kV. To keep namesakes out, end a line with "; preferred" or "; not under Calibration, Detector".',
} as const

const adding = defineForm(z.object({ term: z.string().refine(parseTerm, TERM_RULE), keys: keyLines }), {
  term: { label: 'Term', placeholder: 'stage_tilt' },
  keys: KEYS,
})
const editing = defineForm(z.object({ keys: keyLines, version }), { keys: KEYS, ...VERSION })

const KEYS_LISTED = 12

function summaryOf(keys: readonly TermKey[]): string {
  const listed = keys.slice(0, KEYS_LISTED).map(({ key, unit }) => (unit ? `${key} (${unit})` : key))
  return listed.join(', ') + (keys.length > KEYS_LISTED ? `, and ${keys.length - KEYS_LISTED} more` : '')
}

async function listPage({ ctx }: Visit, _actor: unknown, query: PageRequest = FIRST_PAGE): Promise<Page> {
  const { rows, next } = await ctx.db.read(listTerms(query))
  return {
    title: 'Vocabulary',
    lead: 'One word to search by, whatever each vendor calls it. A change also covers what is stored already.',
    body: (
      <>
        <Table
          rows={rows}
          empty="There are no terms. Add one below."
          columns={[
            { heading: 'Term', cell: ({ term }) => <a href={termPath(term)}>{term}</a> },
            {
              heading: 'Stands for',
              cell: ({ keys }) => summaryOf(keys),
            },
          ]}
        />
        <More path={VOCABULARY} cursor={next} />
        <Card title="New term">
          <Form of={adding} to={VOCABULARY} submit="Add the term" />
        </Card>
      </>
    ),
  }
}

async function page({ row }: TermVisit): Promise<Page> {
  const found = await row.get()
  if (!found?.keys) throw notFound('There is no such term.')
  const path = termPath(found.term)
  return {
    title: found.term,
    back: ['Vocabulary', VOCABULARY],
    actions: (
      <a class="button" href={withQuery(SEARCH, { q: `has:${found.term}` })}>
        See data that has it
      </a>
    ),
    body: (
      <div class="card">
        <EditForm
          of={editing}
          to={path}
          on={path}
          values={{ keys: toLines(found.keys), version: found.version }}
        />
        <Action
          to={`${path}/delete`}
          label="Delete the term"
          confirm="Searches for it then find only fields of that very name."
        />
      </div>
    ),
  }
}

const deleting: Resource<TermVisit> = {
  POST: action({
    summary: 'Delete a term',
    allow: admins,
    form: noFields,
    page,
    async act(visit, actor) {
      await deleteTerm(visit.ctx, actor, visit.row, anyVersion)
      return goTo(visit, VOCABULARY, `${visit.term} has been deleted.`)
    },
  }),
}

const term: Resource<TermVisit> = {
  exports: { delete: deleting },
  GET: view({ summary: 'Show a term', allow: admins, page }),
  POST: action({
    summary: 'Change what a term stands for',
    allow: admins,
    form: editing,
    page,
    async act(visit, actor, { keys, version }) {
      await putTerm(visit.ctx, actor, visit.row, { term: visit.term, keys }, asShown(version))
      return goTo(visit, VOCABULARY, `${visit.term} has been saved.`)
    },
  }),
}

export const vocabulary: Resource<Visit> = {
  lookup: param('term', nameTerm, term),
  GET: view({ summary: 'Show the vocabulary', allow: admins, query: paging, page: listPage }),
  POST: action({
    summary: 'Add a term',
    allow: admins,
    form: adding,
    page: listPage,
    async act(visit, actor, values) {
      const listed = isNew('term', 'exists already. Choose it in the list to change it')
      await putTerm(visit.ctx, actor, nameTerm(visit, values.term).row, values, listed)
      return goTo(visit, VOCABULARY, `${values.term} has been added.`)
    },
  }),
}
