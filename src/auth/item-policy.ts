import { and, eq, type SQL, sql } from 'drizzle-orm'
import { items } from '../db/schema/store.ts'
import type { ServiceId, UserId } from '../ids.ts'
import type { Caller } from './caller.ts'
import { hasScope, isAdmin } from './policy.ts'

export type ItemUse =
  /** Read its record. Without this, the item does not exist for the caller. */
  | 'see'
  /** Read its bytes and current metadata. */
  | 'read'
  /** Read what only its owner sees, such as earlier revisions. */
  | 'inspect'
  /** Write its bytes or its metadata. */
  | 'write'
  /** Rename it, and all else. */
  | 'control'

interface ItemFacts {
  readonly ownerId: UserId
  readonly serviceId: ServiceId | null
}

const READING: readonly ItemUse[] = ['see', 'read', 'inspect']

export function mayUseItem(caller: Caller, use: ItemUse, item: ItemFacts): boolean {
  switch (caller.kind) {
    case 'anonymous':
      return false
    case 'service_key':
      return item.serviceId === caller.serviceId && (use === 'see' || use === 'write')
    case 'ticket':
      if (item.ownerId !== caller.userId) return false
      if (item.serviceId === caller.serviceId) return use !== 'control'
      return caller.dataAccess === 'all' && (use === 'see' || use === 'read')
    default:
      if (item.ownerId !== caller.userId && !isAdmin(caller)) return false
      return hasScope(caller, READING.includes(use) ? 'read' : 'write')
  }
}

/** The items that the caller may `see`, as a condition, so that a list cannot show what a lookup hides. */
export const visibleTo = (caller: Caller): SQL | undefined => heldBy(caller)

/** Those of them that need no sharing. */
export function heldBy(caller: Caller): SQL | undefined {
  switch (caller.kind) {
    case 'anonymous':
      return sql`false`
    case 'service_key':
      return eq(items.serviceId, caller.serviceId)
    case 'ticket': {
      const confined = caller.dataAccess === 'own' ? eq(items.serviceId, caller.serviceId) : undefined
      return and(eq(items.ownerId, caller.userId), confined)
    }
    default:
      if (!hasScope(caller, 'read')) return sql`false`
      return isAdmin(caller) ? undefined : eq(items.ownerId, caller.userId)
  }
}

export const mayStore = (caller: Caller): boolean =>
  caller.kind === 'ticket' || caller.kind === 'service_key' || hasScope(caller, 'write')

export const mayList = (caller: Caller): boolean =>
  caller.kind === 'ticket' || caller.kind === 'service_key' || hasScope(caller, 'read')

export const mayReadMetadata = (caller: Caller): boolean => mayList(caller) && caller.kind !== 'service_key'
