// Compiled by declarations.test.ts, and never run.

import * as z from 'zod'
import { operation } from '../../src/http/operation.ts'
import { param, type Resource } from '../../src/http/resource.ts'
import { gate, type ToyVisit } from './toy.ts'

const summary = 'Count'
const allow = gate('allow')
const output = z.number()

export const sound: Resource<ToyVisit> = {
  GET: operation({ summary, allow, output, handle: () => ({ json: 1 }) }),
}

export const unguarded: Resource<ToyVisit> = {
  // @ts-expect-error: it does not say who may call it.
  GET: operation({ summary, output, handle: () => ({ json: 1 }) }),
}

export const offSchema: Resource<ToyVisit> = {
  // @ts-expect-error: the answer does not fit the output schema.
  GET: operation({ summary, allow, output, handle: () => ({ json: 'one' }) }),
}

const book: Resource<ToyVisit & { pages: number }> = {
  GET: operation({ summary, allow, output, handle: ({ pages }) => ({ json: pages }) }),
}

export const lookedUp: Resource<ToyVisit> = { lookup: param('book', () => ({ pages: 1 }), book) }

// @ts-expect-error: nothing on the way finds the pages.
export const misplaced: Resource<ToyVisit> = { exports: { book } }
