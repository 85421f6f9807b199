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

// A page takes at most one slice of each, which keeps it short.
const STAGES = {
  rows: checkRows,
  users: checkTotals('user'),
  services: checkTotals('service'),
  documents: checkDocuments,
  objects: checkObjects,
  index: checkIndex,
}

const REINDEXED_SLICES = 5

export interface Progress {
  readonly stage: string
  /** As that stage gave it out. */
  readonly position: unknown
}

export interface Checked {
  readonly findings: readonly Finding[]
  readonly next: Progress | undefined
}

/** One page of the comparison of D1, the index and R2. It writes nothing, and the facility may be in use. */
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

/** Rebuilds what is derived. Records and objects stay as they are, since only a person can judge those. */
export async function repair(ctx: Context, caller: KnownCaller, findings: readonly Finding[]): Promise<void> {
  const repairs = findings.flatMap((finding) => (finding.repair ? [finding.repair] : []))
  if (repairs.length === 0) return
  await ctx.db.commit(
    ...recheck(caller),
    ...repairs.flat(),
    auditEntry(ctx, caller, 'check.repair', { repaired: repairs.length }),
  )
  // What this leaves undone, the schedule finishes.
  await reindex(ctx, REINDEXED_SLICES)
}
