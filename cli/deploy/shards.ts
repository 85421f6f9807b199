// The shards of the search index hold users' metadata, so they must stay where the database and the files do.

import { usageError } from '../errors.ts'
import type { Config } from './settings.ts'

/** A wrangler.toml that was kept from release 0.1.0 declares no shards. */
export function requireShards({ durable_objects }: Pick<Config, 'durable_objects'>): void {
  if (durable_objects?.bindings?.some(({ name }) => name === 'SHARD')) return
  throw usageError(
    "wrangler.toml lacks the binding SHARD. Start from this release's wrangler.toml, and copy your settings into it.",
  )
}

/** Adds the variable that keeps the shards in the facility's jurisdiction, if it has one. */
export function withIndexJurisdiction(
  vars: Record<string, string>,
  jurisdiction: string | undefined,
): Record<string, string> {
  if (!jurisdiction) return vars
  if ((vars.INDEX_JURISDICTION ?? jurisdiction) !== jurisdiction) {
    throw usageError(
      `The facility is in the jurisdiction ${jurisdiction}, and its search index must stay there. ` +
        'Remove INDEX_JURISDICTION from the environment and from wrangler.toml.',
    )
  }
  return { ...vars, INDEX_JURISDICTION: jurisdiction }
}
