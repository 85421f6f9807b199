import type { Context } from '../../../context.ts'
import type { Statement } from '../../../db/statement.ts'

const REPAIR = 'Run `matisse check --repair`, which rebuilds it from its source.'
const PUT_BACK =
  'Copy the file from a backup into the bucket under this key. If there is none, tell its owner, who may have a copy.'

/** Each kind of problem, and what an operator does about it. docs/guides/upkeep.md says more. */
export const REMEDIES = {
  object_missing: PUT_BACK,
  object_altered: PUT_BACK,
  object_unreferenced:
    'Look at it before you delete it from the bucket: after a rollback of the database it may be an only copy.',
  object_endangered: 'Run `matisse check --repair` before the next sweep, which would delete the object.',
  upload_damaged: 'End the upload with a DELETE on its URL, and have the file sent again from its start.',
  document_altered: 'PUT the metadata again from a backup, if this is the current revision.',
  row_invalid: 'Correct the row with SQL, taking its values from a backup.',
  index_missing: REPAIR,
  index_failing:
    'Check again in a minute. If it lasts under `npm start`, stop the server, delete the folder v3/do in its state folder, and start it again.',
  index_behind: 'Wait, since it goes on by itself. If it makes no progress, the error log says why.',
  index_wrong: REPAIR,
  index_crowded:
    'Delete the largest metadata among the items of that time, and then run `matisse check --repair`.',
  tally_wrong: REPAIR,
} as const

export interface Finding {
  readonly kind: keyof typeof REMEDIES
  /** An object's key, or a table and the key of a row. */
  readonly subject: string
  readonly item?: string
  readonly detail: string
  /** Only derived data has a repair. The repair must stay correct whatever is written after the finding. */
  readonly repair?: readonly Statement<unknown>[]
  /** The shard of the index that a repair builds again from nothing. */
  readonly wrongShard?: number
}

export interface Depth {
  readonly deep: boolean
  /** The most bytes that one page hashes. */
  readonly hashBytes: number
}

interface Slice<Position> {
  readonly findings: readonly Finding[]
  /** Undefined at the end of the stage. */
  readonly next: Position | undefined
}

/** Checks a bounded slice. Positions travel in the cursor, as JSON. */
export type Stage<Position> = (
  ctx: Context,
  from: Position | undefined,
  depth: Depth,
) => Promise<Slice<Position>>
