// `matisse check`: compares D1, the search index and R2 with one another, in stages and a page at a time.

import { auditEntry } from '../../../auth/audit.ts'
import type { KnownCaller } from '../../../auth/caller.ts'
import { recheck } from '../../../auth/policy/recheck.ts'
import type { Context } from '../../../context.ts'
import { reindex } from '../../search/reindex.ts'
import { checkDocuments } from './documents.ts'
import type { Depth, Finding } from './finding.ts'
import { checkObjects } from './objects.ts'
import { checkRows } from './rows.ts'
import { checkIndex } from './search-index.ts'
import { checkTotals } from './totals.ts'

// A page checks at most one slice of each stage, so that the request stays short.
const STAGES = {
  rows: checkRows,
  users: checkTotals('user'),
  services: checkTotals('service'),
  documents: checkDocuments,
  objects: checkObjects,
  index: checkIndex,
}

export interface Progress {
  readonly stage: string
  /** The position that the stage returned as `next`. */
  readonly position: unknown
}

export interface Checked {
  readonly findings: readonly Finding[]
  readonly next: Progress | undefined
}

/** Runs one page of the check. It changes nothing in D1 or R2, and the facility may be in use meanwhile. */
export async function check(ctx: Context, from: Progress | undefined, depth: Depth): Promise<Checked> {
  const stages = Object.entries(STAGES)
  const first = Math.max(
    stages.findIndex(([stage]) => stage === from?.stage),
    0,
  )
  const findings: Finding[] = []
  for (const [stage, checkSlice] of stages.slice(first)) {
    const slice = await checkSlice(ctx, (stage === from?.stage ? from.position : undefined) as never, depth)
    findings.push(...slice.findings)
    if (slice.next !== undefined) return { findings, next: { stage, position: slice.next } }
  }
  return { findings, next: undefined }
}

/**
 * Rebuilds derived data, such as the index and totals. Source rows and objects stay as they are, because only
 * a person can judge what they should be.
 */
export async function repair(ctx: Context, caller: KnownCaller, findings: readonly Finding[]): Promise<void> {
  const repairs = findings.flatMap((finding) => (finding.repair ? [finding.repair] : []))
  if (repairs.length === 0) return
  await ctx.db.commit(
    ...recheck(caller),
    ...repairs.flat(),
    auditEntry(ctx, caller, 'check.repair', { repaired: repairs.length }),
  )
  if (!findings.some(({ kind, repair }) => repair && kind.startsWith('index_'))) return
  await reindex(
    ctx,
    findings.flatMap(({ wrongShard }) => wrongShard ?? []),
  )
}
